"""The LSTM's arithmetic: the forward pass and backpropagation through time, in the weights' precision."""

from __future__ import annotations

import numpy as np

from gaitnb.conventions import Array

Weights = dict[str, Array]
"""input (channels, 4 units), recurrent (units, 4 units) and bias (4 units) hold the input, forget and output
gates, then the candidate; output (units, outputs) and offset (outputs) are the read-out."""

_ROWS_AT_ONCE = 256


def initial_weights(channels: int, units: int, outputs: int, rng: np.random.Generator) -> Weights:
    """Glorot-uniform weights, with the forget gate open so that early gradients reach the oldest sample."""

    def glorot(rows: int, columns: int) -> Array:
        return rng.uniform(-1, 1, (rows, columns)) * np.sqrt(6 / (rows + columns))

    return {
        "input": glorot(channels, 4 * units),
        "recurrent": glorot(units, 4 * units),
        "bias": np.repeat([0.0, 1.0, 0.0, 0.0], units),
        "output": glorot(units, outputs),
        "offset": np.zeros(outputs),
    }


def read_out(weights: Weights, windows: Array) -> Array:
    """The outputs for windows of shape (n, steps, channels), each started from an empty memory."""
    outputs = np.empty((len(windows), len(weights["offset"])), weights["offset"].dtype)
    for first in range(0, len(windows), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        hidden = _forward(weights, windows[rows])[-1]
        outputs[rows] = hidden[-1] @ weights["output"] + weights["offset"]
    return outputs


def loss_and_gradients(weights: Weights, windows: Array, targets: Array) -> tuple[float, Weights]:
    """The mean squared error and its derivative by every weight."""
    inputs, gates, cells, squashed, hidden = _forward(weights, windows)
    steps, units = len(gates), hidden.shape[2]
    error = hidden[-1] @ weights["output"] + weights["offset"] - targets
    by_output = error * (2 / error.size)
    by_hidden = by_output @ weights["output"].T
    by_cell = np.zeros_like(by_hidden)
    by_gates = np.empty((steps, len(windows), 4 * units), gates.dtype)
    for step in reversed(range(steps)):
        write, keep, show, candidate = gates[step]
        by_cell += by_hidden * show * (1 - squashed[step] ** 2)
        by_gates[step, :, :units] = by_cell * candidate * write * (1 - write)
        by_gates[step, :, units : 2 * units] = by_cell * cells[step] * keep * (1 - keep)
        by_gates[step, :, 2 * units : 3 * units] = by_hidden * squashed[step] * show * (1 - show)
        by_gates[step, :, 3 * units :] = by_cell * write * (1 - candidate**2)
        by_cell *= keep
        if step:
            by_hidden = by_gates[step] @ weights["recurrent"].T
    by_gates = by_gates.reshape(-1, 4 * units)
    return float(np.mean(error**2)), {
        "input": inputs.T @ by_gates,
        "recurrent": hidden[:-1].reshape(-1, units).T @ by_gates,
        "bias": by_gates.sum(axis=0),
        "output": hidden[-1].T @ by_output,
        "offset": by_output.sum(axis=0),
    }


def _forward(weights: Weights, windows: Array) -> tuple[Array, Array, Array, Array, Array]:
    count, steps, channels = windows.shape
    units, dtype = len(weights["recurrent"]), weights["recurrent"].dtype
    inputs = np.ascontiguousarray(windows.transpose(1, 0, 2), dtype).reshape(-1, channels)
    drives = (inputs @ weights["input"] + weights["bias"]).reshape(steps, count, 4 * units)
    gates = np.empty((steps, 4, count, units), dtype)
    cells, hidden = np.zeros((2, steps + 1, count, units), dtype)
    squashed = np.empty((steps, count, units), dtype)
    for step in range(steps):
        if step:
            drives[step] += hidden[step] @ weights["recurrent"]
        gates[step] = drives[step].reshape(count, 4, units).transpose(1, 0, 2)
        # The logistic function through tanh, which is faster than exp and cannot overflow.
        sigmoids = gates[step, :3]
        sigmoids *= 0.5
        np.tanh(gates[step], out=gates[step])
        sigmoids *= 0.5
        sigmoids += 0.5
        write, keep, show, candidate = gates[step]
        cells[step + 1] = keep * cells[step] + write * candidate
        np.tanh(cells[step + 1], out=squashed[step])
        hidden[step + 1] = show * squashed[step]
    return inputs, gates, cells, squashed, hidden

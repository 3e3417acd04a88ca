"""Check a C3D file's structure before ezc3d sees it.

ezc3d trusts the sizes that a file states. Given wrong ones it pads with zeros, hangs or ends the process.
"""

from __future__ import annotations

import math
import struct
from pathlib import Path
from typing import NamedTuple

from gaitnb.errors import InputError

_BLOCK = 512
_SIGNATURE = 0x50
_INTEL, _DEC, _MIPS = 84, 85, 86
# ezc3d takes the first value of each of these without checking that there is one.
_NEVER_EMPTY = (
    *(f"POINT:{name}" for name in ("USED", "FRAMES", "RATE", "SCALE")),
    *(f"ANALOG:{name}" for name in ("USED", "RATE", "GEN_SCALE")),
    *(f"ROTATION:{name}" for name in ("USED", "DATA_START", "RATIO", "RATE")),
)


class Layout(NamedTuple):
    """Where the frames lie. The header counts to 65,535 at most, so a long trial has more than it states."""

    data_start: int
    frame_bytes: int
    stated_frames: int
    frames: int


class _DamagedError(Exception):
    pass


def looks_like_c3d(head: bytes) -> bool:
    return len(head) > 1 and head[1] == _SIGNATURE and 1 < head[0] < 32 and b"\0" in head[:_BLOCK]


def check_c3d(path: Path) -> Layout:
    """Raise InputError unless the header, the parameters and the file's size agree with each other."""
    with path.open("rb") as stream:
        head = stream.read(300 * _BLOCK)
    if not looks_like_c3d(head):
        raise InputError(f"{path.name} is not a C3D file. Export the trial from the lab's software as C3D.")
    try:
        return _check(head, path.stat().st_size)
    except (_DamagedError, struct.error, IndexError) as error:
        cause = error if isinstance(error, _DamagedError) else "it ends inside its parameters"
        raise InputError(f"{path.name} is damaged: {cause}. Copy or export the file again.") from error


def _check(head: bytes, size: int) -> Layout:
    section = (head[0] - 1) * _BLOCK
    processor = head[section + 3]
    if processor not in (_INTEL, _DEC):
        raise _DamagedError(
            "it has the byte order of an SGI workstation, which ezc3d cannot read"
            if processor == _MIPS
            else "its parameters name no known processor"
        )
    points, analog_values, first, last = struct.unpack_from("<4H", head, 2)
    data_block, analog_ratio = struct.unpack_from("<2H", head, 16)
    data_start = (data_block - 1) * _BLOCK
    if data_start <= section:
        raise _DamagedError("its header puts the samples before the parameters")
    parameters = _parameters(head, section + 4, data_start)

    def integer(name: str, default: int) -> int:
        kind, raw = parameters.get(name, (0, b""))
        return struct.unpack_from("<H", raw)[0] if kind == 2 and raw else default

    def real(name: str) -> float:
        kind, raw = parameters.get(name, (0, b""))
        return _real(raw, processor) if kind == 4 and raw else 0.0

    channels = integer("ANALOG:USED", 0)
    for name in _NEVER_EMPTY:
        if name in parameters and not parameters[name][1]:
            raise _DamagedError(f"its parameter {name} is empty")
    if integer("POINT:USED", -1) != points or channels * analog_ratio != analog_values:
        raise _DamagedError("its header and its parameters disagree on the number of markers or channels")
    rate = real("POINT:RATE") or _real(head[20:24], processor)
    if not 5 <= rate < 1e5 or (channels and not abs(real("ANALOG:RATE") / rate - analog_ratio) < 0.5):
        raise _DamagedError("its sampling rates are missing or disagree")
    if channels and not all(
        len(parameters.get(f"ANALOG:{name}", (0, b""))[1]) >= width * min(channels, 255)
        for name, width in (("SCALE", 4), ("OFFSET", 2))
    ):
        raise _DamagedError("some analog channels have no scale or offset")
    frame_bytes = (4 * points + analog_values) * (4 if _real(head[12:16], processor) < 0 else 2)
    frames = last - first + 1
    if not points or frames < 1:
        raise _DamagedError("it holds no marker frames")
    held = max(size - data_start, 0) // frame_bytes
    # Some writers number the frames from 0 and still give their count as the last.
    if held < frames - (first == 0):
        raise _DamagedError(f"it is cut off after {held} of its {frames} frames")
    return Layout(data_start, frame_bytes, frames, held if last == 0xFFFF else frames)


def _parameters(head: bytes, at: int, end: int) -> dict[str, tuple[int, bytes]]:
    """Walk the chain of groups and parameters: type and raw value by GROUP:NAME."""
    groups: dict[int, str] = {}
    found: dict[tuple[int, str], tuple[int, bytes]] = {}
    while True:
        length, group = struct.unpack_from("<2b", head, at)
        if length == 0:
            break
        link = at + 2 + abs(length)
        name = head[at + 2 : link].decode("latin-1").upper()
        (step,) = struct.unpack_from("<H", head, link)
        at = link + 2
        if group < 0:
            groups[-group] = name
        else:
            kind, rank = struct.unpack_from("<bB", head, at)
            if group == 0 or kind not in (-1, 1, 2, 4) or rank > 7:
                raise _DamagedError("a parameter has an unknown type")
            shape = head[at + 2 : at + 2 + rank]
            if math.prod(max(extent, 1) for extent in shape) > end:
                raise _DamagedError("a parameter is larger than the file")
            first = at + 2 + rank
            at = first + abs(kind) * math.prod(shape)
            found[group, name] = (kind, head[first:at])
        at += 1 + head[at]
        if at > end or (step and at != link + step):
            raise _DamagedError("its parameters overlap")
        if step == 0:
            break
    return {f"{groups.get(group, '')}:{name}": value for (group, name), value in found.items()}


def _real(raw: bytes, processor: int) -> float:
    if processor == _DEC:
        return struct.unpack("<f", raw[2:4] + raw[:2])[0] / 4
    return struct.unpack("<f", raw[:4])[0]

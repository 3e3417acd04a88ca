"""Run independent tasks through joblib, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager, nullcontext
from typing import Any

from gaitnb.errors import InputError

Progress = bool | Callable[[int, int], None]

_CONNECT_TIMEOUT_S = 10


class Crashed:
    """Stands for the output of a task whose process died."""


def run_tasks(
    function: Callable[..., Any],
    tasks: Sequence[tuple[Any, ...]],
    jobs: int = -1,
    scheduler: str | None = None,
) -> Generator[tuple[int, Any], None, None]:
    """Yield each task's position and ``function(*task)`` as it finishes.

    ``jobs`` is the number of processes: -1 for all cores, 1 for this process alone. ``scheduler`` is the
    address of a Dask scheduler to use instead. A task that kills its process yields a `Crashed`.
    """
    import joblib

    if not isinstance(jobs, int) or jobs == 0:
        raise InputError(f"jobs is {jobs!r}. Give a number of processes, or -1 for all cores.")
    if not tasks:
        return
    pending = dict(enumerate(tasks))
    local = nullcontext((min(joblib.effective_n_jobs(jobs), len(tasks)), BrokenExecutor))
    with local if scheduler is None else _dask_backend(scheduler) as (processes, crash):
        while pending:
            try:
                yield from _drain(function, pending, list(pending), processes)
            except crash:
                # Any of the running tasks may be to blame, so each of them is tried alone.
                for index in list(pending)[:processes]:
                    try:
                        yield from _drain(function, pending, [index], processes)
                    except crash:
                        del pending[index]
                        yield index, Crashed()


@contextmanager
def counting(progress: Progress, total: int, name: str) -> Iterator[Callable[[int], None]]:
    """A function to call with each amount of work done. It draws a bar or calls progress(done, total)."""
    from tqdm import tqdm

    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        bar.update(amount)
        if callable(progress):
            progress(done, total)

    with tqdm(total=total, desc=name, disable=progress is not True, leave=False) as bar:
        yield advance


def _drain(
    function: Callable[..., Any], pending: dict[int, tuple[Any, ...]], chosen: list[int], processes: int
) -> Iterator[tuple[int, Any]]:
    import joblib

    calls = [joblib.delayed(_numbered)(index, function, pending[index]) for index in chosen]
    # Memory-mapped arguments are read-only, for which numba would compile everything again.
    pool = joblib.Parallel(processes, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    with closing(pool(calls)) as outputs:
        for index, output in outputs:
            del pending[index]
            yield index, output


def _numbered(index: int, function: Callable[..., Any], task: tuple[Any, ...]) -> tuple[int, Any]:
    return index, function(*task)


@contextmanager
def _dask_backend(scheduler: str) -> Iterator[tuple[int, type[Exception]]]:
    """Send joblib's work to a cluster. Yields how many tasks run at once, and the error of a dead worker."""
    import joblib

    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError('A scheduler needs Dask. Install it with: pip install "gaitnb[dask]"') from error
    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError, AssertionError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Start one with `dask scheduler` and give its address."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise InputError(
                f"The scheduler at {scheduler} has no workers. Start one with `dask worker {scheduler}`."
            ) from error
        with joblib.parallel_config(backend="dask", client=client):
            # joblib would keep a single job in this process.
            yield max(joblib.effective_n_jobs(-1), 2), KilledWorker

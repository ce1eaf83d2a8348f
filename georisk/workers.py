"""Doing independent tasks on every core. Their results come in order, however many cores there are."""

import gc
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from georisk.findings import InputError

C = TypeVar("C")
T = TypeVar("T")
R = TypeVar("R")

CAN_FORK = sys.platform == "linux"
# The seconds of work from which starting processes pays: a fork is quick, a fresh interpreter is not.
_WORTH_FORKING, _WORTH_SPAWNING = 0.5, 8.0

_shared: Any = None
_is_alone = ContextVar("is_alone", default=False)


@contextmanager
def alone() -> Iterator[None]:
    """Within a task that already has a core to itself."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def worker_count() -> int:
    if _is_alone.get() or multiprocessing.current_process().daemon:
        return 1
    written = os.environ.get("GEORISK_WORKERS", "").strip()
    if not written:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not written.isdecimal() or int(written) < 1:
        raise InputError(f"GEORISK_WORKERS is '{written}'. Set it to a whole number from 1, or leave it unset.")
    return int(written)


def in_parallel(work: Callable[[C, T], R], context: C, tasks: Sequence[T], seconds: float) -> Iterator[R]:
    """``work(context, task)`` for each task, in order. ``seconds`` is a guess at how long one core would take."""
    count = min(worker_count(), len(tasks), 61)
    worthwhile = seconds > (_WORTH_FORKING if CAN_FORK else _WORTH_SPAWNING)
    # The engine's matrices are small, and threads only slow them down.
    with threadpool_limits(1, user_api="blas"):
        if count < 2 or not worthwhile:
            yield from (work(context, task) for task in tasks)
            return
        pool = _pool(count, (work, context, tasks))
        try:
            with warnings.catch_warnings():
                # The workers take none of the locks that a progress bar's thread holds.
                warnings.filterwarnings("ignore", message=".*fork", category=DeprecationWarning)
                results = pool.map(_do, range(len(tasks)))
            yield from results
        except BrokenExecutor:
            raise InputError(
                "a worker was stopped, most likely for lack of memory. Set GEORISK_WORKERS lower."
            ) from None
        finally:
            pool.shutdown(wait=False, **({"cancel_futures": True} if CAN_FORK else {"kill_workers": True}))


def in_threads(work: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
    """For work that is done in compiled loops, which let other threads run."""
    if (count := min(worker_count(), len(tasks))) < 2:
        return [work(task) for task in tasks]
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, tasks))


def _pool(count: int, shared: Any) -> Executor:
    if CAN_FORK:
        return ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, (shared,))
    # Unlike multiprocessing, loky does not run the user's script again in each worker.
    import loky

    return loky.ProcessPoolExecutor(count, initializer=_start, initargs=(shared,))


def _start(shared: Any) -> None:
    global _shared
    _shared = shared
    # Searching what was inherited for garbage would only make the system copy it.
    gc.freeze()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1, user_api="blas")


def _do(position: int) -> Any:
    work, context, tasks = _shared
    with alone():
        return work(context, tasks[position])

"""This module runs tasks in worker processes, which end when their parent does, however the parent ends."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence, Set
from contextlib import contextmanager
from typing import Any, TypeVar

from tablegen.errors import AccuracyError

Task = TypeVar("Task")
TaskResult = TypeVar("TaskResult")
# A fork inherits the loaded libraries; elsewhere it is unsafe or missing.
_START_METHOD = "fork" if sys.platform == "linux" else "spawn"
START = 0.05 if _START_METHOD == "fork" else 1.5
"""Worker processes take about this many seconds to start."""
MAX_WINDOWS_WORKERS = 61
"""Windows allows only this many workers: it can wait on 63 handles at once, and the pool needs two of its own."""
MAX_BATCHES_PER_WORKER = 32
"""Tasks are sent in at most this many batches per worker, because sending a small task costs more than doing it."""


def _hold_signals(hold: bool) -> None:
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK, {signal.SIGINT, signal.SIGTERM})


@contextmanager
def _signals_held() -> Iterator[None]:
    """Delay interrupt and termination signals while the worker processes start.

    A signal in the middle of a fork would be lost, or would leave a worker that nothing knows of.
    """
    _hold_signals(True)
    try:
        yield
    finally:
        _hold_signals(False)


def _follow_parent() -> None:
    """Set up a worker process so that it ignores Ctrl-C, and exits as soon as its parent has gone."""
    import multiprocessing

    def watch() -> None:
        while os.getppid() == parent and (process is None or process.is_alive()):
            threading.Event().wait(0.2)
        os._exit(1)

    parent, process = os.getppid(), multiprocessing.parent_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends its workers, without their tracebacks
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _hold_signals(False)
    threading.Thread(target=watch, daemon=True).start()


def _each(work: Callable[[Task], TaskResult], tasks: Sequence[Task]) -> list[TaskResult]:
    return [work(task) for task in tasks]


def worker_count(jobs: int, tasks: int, platform: str = sys.platform) -> int:
    count = min(jobs, tasks)
    return min(count, MAX_WINDOWS_WORKERS) if platform == "win32" else count


def _abandon(pool: Any, others: Set[object]) -> None:
    """Kill the pool's workers, but not `others`, the child processes that existed before the pool."""
    import multiprocessing

    for child in [child for child in multiprocessing.active_children() if child not in others]:
        child.kill()
    if sys.version_info < (3, 11, 5):
        # The pool would wait for ever to send a task down a full pipe that no worker reads (CPython's gh-94777).
        pool._call_queue._reader.close()


def in_order(work: Callable[[Task], TaskResult], tasks: Sequence[Task], jobs: int) -> Iterator[TaskResult]:
    """Yield `work(task)` for each task, in the order of the tasks, using up to `jobs` worker processes."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    before = set(multiprocessing.active_children())
    jobs = worker_count(jobs, len(tasks))
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context(_START_METHOD), _follow_parent)
    try:
        size = 1 + len(tasks) // (MAX_BATCHES_PER_WORKER * jobs)
        with _signals_held():
            futures = [pool.submit(_each, work, tasks[start : start + size]) for start in range(0, len(tasks), size)]
        while futures:
            yield from futures.pop(0).result()
    except BrokenExecutor:
        _abandon(pool, before)
        raise AccuracyError("a worker process died, perhaps for lack of memory; close other programs") from None
    except BaseException:
        _abandon(pool, before)
        raise
    finally:
        pool.shutdown()

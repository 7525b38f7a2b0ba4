"""Running one function on each partition of some work, on threads or wherever `using` says.

How work is partitioned never depends on who runs it, and results come back in order. So they are the same bytes.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import chain, islice
from typing import Protocol, TypeVar

Found = TypeVar("Found")

# Each holds a partition in memory, and beyond this they wait on the one that reads and writes.
_MOST_BY_DEFAULT = 4


class Workers(Protocol):
    def results(self, tasks: Iterable[Callable[[], Found]]) -> Iterator[Found]:
        """In order. Only a few tasks are taken ahead, so that neither they nor their results pile up."""


def usual_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_BY_DEFAULT)


def in_order(
    tasks: Iterable[Callable[[], Found]], start: Callable[..., Callable[[], Found]], ahead: int
) -> Iterator[Found]:
    """`start` sets a task going, and gives a function that waits for its result."""
    waiting: deque[Callable[[], Found]] = deque()
    for task in tasks:
        waiting.append(start(task))
        if len(waiting) > ahead:
            yield waiting.popleft()()
    while waiting:
        yield waiting.popleft()()


@dataclass(frozen=True)
class Threads:
    """numpy, GEOS and Arrow let go of the interpreter, so threads share the work with nothing copied or imported."""

    count: int

    def results(self, tasks: Iterable[Callable[[], Found]]) -> Iterator[Found]:
        tasks = iter(tasks)
        first = list(islice(tasks, min(self.count, 2)))
        if len(first) < 2:
            yield from (task() for task in chain(first, tasks))
            return
        pool = ThreadPoolExecutor(self.count)
        try:
            yield from in_order(chain(first, tasks), lambda task: pool.submit(task).result, self.count + 1)
        finally:
            pool.shutdown(cancel_futures=True)


_workers: ContextVar[Workers | None] = ContextVar("workers", default=None)


@contextmanager
def using(workers: Workers) -> Iterator[None]:
    token = _workers.set(workers)
    try:
        yield
    finally:
        _workers.reset(token)


def spread(tasks: Iterable[Callable[[], Found]]) -> Iterator[Found]:
    """Each task's result. A task must pickle, open no file, and change nothing that it is given."""
    return (_workers.get() or Threads(usual_count())).results(tasks)

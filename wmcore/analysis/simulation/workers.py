"""Runs the work of several points on threads, with the same result for any number of them."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from itertools import chain, islice, zip_longest
from typing import Protocol, TypeAlias

from wmcore.base import cores

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.04
_MOST_THREADS = 8


# Work for any thread. It returns the step that records its result, which is taken in order.
Chunk: TypeAlias = Callable[[], Callable[[], None]]


class Work(Protocol):
    def exact_chunks(self) -> Iterator[Chunk]: ...

    def trial_chunks(self, stop: threading.Event) -> Iterator[Chunk]: ...


def advance(
    points: Sequence[Work], cancelled: Callable[[], bool], threads: int | None
) -> Iterator[None]:
    """Yields after each piece of work is recorded, until all is done or `cancelled` says so.

    Every point gets its first trials, then its exact law, and then the trials take turns.
    """
    stop = threading.Event()
    rounds = zip_longest(*(point.trial_chunks(stop) for point in points))
    exact = chain.from_iterable(point.exact_chunks() for point in points)
    first: Sequence[Chunk | None] = next(rounds, ())
    chunks = filter(None, chain(first, exact, chain.from_iterable(rounds)))
    threads = threads or min(cores(), _MOST_THREADS)
    pool = futures.ThreadPoolExecutor(threads, "simulation")
    running: deque[futures.Future[Callable[[], None]]] = deque()
    try:
        while not cancelled():
            running.extend(pool.submit(each) for each in islice(chunks, 3 * threads - len(running)))
            if not running:
                return
            if futures.wait([running[0]], _POLL_SECONDS).done:
                running.popleft().result()()
                yield
    finally:
        stop.set()
        started = [future for future in running if not future.cancel()]
        # A long step, such as marking a large picture, is left to end by itself.
        pool.shutdown(wait=not futures.wait(started, _GRACE_SECONDS).not_done)

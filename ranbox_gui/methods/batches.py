"""Runs a GIL-free kernel over many independent trials on a pool of threads."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np

from ranbox_gui.monitor import POLL_SECONDS, Monitor

T = TypeVar("T")
BATCH_SECONDS = 0.1
"""The Python around each batch takes a millisecond. A kernel sees a stop between its trials."""


def on_threads(work: Callable[[Any], T], items: Sequence[Any], threads: int) -> list[T]:
    """For work that is mostly in numpy or scikit-learn, and has checkpoints of its own."""
    if threads == 1 or len(items) == 1:
        return [work(each) for each in items]
    with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
        return list(pool.map(work, items))


def run_batches(
    count: int, work: Callable[[int, int, np.ndarray], T], threads: int, monitor: Monitor
) -> Iterator[T]:
    """Yield `work(start, end, stop)` over ranges that cover `count` trials, in order.

    The ranges depend on timing, so a trial must not depend on its batch. `stop` is a one-byte flag,
    raised on cancellation, at which `work` should return what it has.
    """
    stop = np.zeros(1, np.uint8)

    def timed(start: int, end: int) -> tuple[T, float]:
        began = time.perf_counter()
        return work(start, end, stop), (time.perf_counter() - began) / (end - start)

    running: deque[Future[tuple[T, float]]] = deque()
    start, size = 0, 1
    with ThreadPoolExecutor(threads, thread_name_prefix="ranbox-search") as pool:
        try:
            while running or (start < count and not monitor.cancelled):
                while start < count and len(running) < 3 * threads and not monitor.cancelled:
                    # Smaller batches near the end let the threads finish together.
                    end = start + max(min(size, (count - start) // (2 * threads - 1)), 1)
                    running.append(pool.submit(timed, start, end))
                    start = end
                stop[0] = monitor.cancelled
                if running and wait([running[0]], POLL_SECONDS).done:
                    found, seconds_each = running.popleft().result()
                    size = int(BATCH_SECONDS / max(seconds_each, 1e-6))
                    yield found
        finally:
            stop[0] = 1

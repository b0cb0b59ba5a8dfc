"""Work that is mostly Python leaves the other cores idle, so it runs beside the kernels."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, Self, TypeVar

from ranbox_gui.errors import Cancelled
from ranbox_gui.monitor import POLL_SECONDS, Monitor

T = TypeVar("T")


class Aside:
    """One thread, which takes its work in order. Without `has_thread`, work waits until its outcome is asked for."""

    def __init__(self, monitor: Monitor, has_thread: bool) -> None:
        self._monitor, self._own, self._started = monitor, Monitor(), list[Future[Any]]()
        self._pool = ThreadPoolExecutor(1, thread_name_prefix="ranbox-task") if has_thread else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._own.cancel()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    @property
    def is_busy(self) -> bool:
        return not all(each.done() for each in self._started)

    def start(self, work: Callable[[Monitor], T]) -> Callable[[], T]:
        """Gives a function that waits for its outcome."""
        if self._pool is None:
            return partial(work, self._monitor)
        self._started.append(future := self._pool.submit(work, self._own))
        return partial(self._outcome, future)

    def _outcome(self, future: Future[T]) -> T:
        while not wait([future], POLL_SECONDS).done:
            if self._monitor.cancelled:
                raise Cancelled
        return future.result()

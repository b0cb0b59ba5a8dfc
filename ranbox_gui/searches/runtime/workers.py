"""Where independent tasks run: on local threads, or on a Dask cluster. Both give the same outcomes, in order."""

import secrets
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import POLL_SECONDS, Monitor
from ranbox_gui.version import __version__

T = TypeVar("T")
Task = Callable[[Any, Any, Monitor], T]
"""Takes what all tasks share, its own item, and a monitor. It must be importable by name."""
CONNECT_SECONDS, WORKER_SECONDS = 5, 30


def _in_order(
    submit: Callable[[Any], Any], items: Iterable[Any], ahead: int, wait: Callable[[], bool]
) -> Iterator[Any]:
    """`wait` returns False to give up."""
    waiting, running = iter(items), deque[Any]()
    try:
        while True:
            running.extend(
                submit(item) for _, item in zip(range(ahead - len(running)), waiting, strict=False)
            )
            if not running:
                return
            while not running[0].done():
                if not wait():
                    return
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()


def _pause(monitor: Monitor) -> bool:
    time.sleep(POLL_SECONDS)
    return not monitor.cancelled


class Threads:
    def __init__(self, count: int) -> None:
        self._count = count

    def map(self, task: Task[T], shared: Any, items: Iterable[Any], monitor: Monitor) -> Iterator[T]:
        """Ends early, without an error, if the monitor is cancelled."""
        own = monitor.for_task()
        with ThreadPoolExecutor(self._count, thread_name_prefix="ranbox-task") as pool:
            try:
                yield from _in_order(
                    lambda item: pool.submit(task, shared, item, own),
                    items,
                    3 * self._count,
                    lambda: _pause(monitor),
                )
            finally:
                own.cancel()


class _Opaque:
    """Keeps Dask from looking for tasks inside tuples and dataclasses, and rebuilding them."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _held(shared: _Opaque) -> _Opaque:
    return shared


def _run_remotely(version: str, task: Task[T], shared: _Opaque, item: _Opaque) -> T:
    if version != __version__:
        raise InputError(
            f"A worker has RanBox {__version__}, and this is {version}. Install the same one there."
        )
    return task(shared.value, item.value, Monitor())


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def _slots(self, monitor: Monitor) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (slots := sum(self._client.nthreads().values())):
            monitor.checkpoint("Waiting for the cluster's workers")
            if time.monotonic() > deadline:
                raise InputError(
                    f"The scheduler at {self._address} has no workers. Start some with `dask worker`."
                )
            time.sleep(0.1)
        return int(slots)

    def map(self, task: Task[T], shared: Any, items: Iterable[Any], monitor: Monitor) -> Iterator[T]:
        from distributed import KilledWorker

        client, checked = self._client, time.monotonic()

        def wait() -> bool:
            nonlocal checked
            if client.status != "running":
                raise CancelledError
            if time.monotonic() - checked > 1:
                self._slots(monitor)
                checked = time.monotonic()
            return _pause(monitor)

        try:
            ahead = 4 * self._slots(monitor)
            # What is shared goes as a task, not scattered data, so the scheduler can supply it again after a loss.
            held = client.submit(_held, _Opaque(shared), key=f"ranbox-shared-{secrets.token_hex(8)}")
            yield from _in_order(
                lambda item: client.submit(_run_remotely, __version__, task, held, _Opaque(item), pure=False),
                items,
                ahead,
                wait,
            )
        except KilledWorker as error:
            raise InputError(
                "The same task killed several workers. They may lack memory, or RanBox."
            ) from error
        except (OSError, CancelledError) as error:
            raise InputError(f"The connection to the scheduler at {self._address} was lost.") from error
        except (ImportError, RuntimeError) as error:
            if not isinstance(error, ImportError) and "deserializ" not in str(error):
                raise
            raise InputError(
                f"The cluster at {self._address} cannot load RanBox's tasks. Install RanBox {__version__} for its "
                "scheduler and for every worker."
            ) from error


Workers = Threads | Cluster


@contextmanager
def open_workers(scheduler: str | None, threads: int, monitor: Monitor) -> Iterator[Workers]:
    if not scheduler:
        yield Threads(threads)
        return
    monitor.checkpoint(f"Connecting to {scheduler}")
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask. Install it with: pip install distributed") from error
    try:
        client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler}. Check the address, and that it is running."
        ) from error
    try:
        yield Cluster(client, scheduler)
    finally:
        with suppress(OSError):
            client.close(timeout=CONNECT_SECONDS)

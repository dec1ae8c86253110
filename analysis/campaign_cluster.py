"""A joblib backend for a Dask cluster.

joblib's own waits for ever on a task that kills its workers, and leaves a cluster of one thread idle.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from joblib.parallel import ParallelBackendBase

from ..problems import values
from ..problems.errors import InputError
from .campaign_tasks import Outcome, described

CONNECT_SECONDS, WORKER_SECONDS = 10, 60


class ClusterBackend(ParallelBackendBase):
    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client
        self._numbers: dict[Any, int] = {}  # The task that each pending future stands for.

    def effective_n_jobs(self, n_jobs: int | None) -> int:
        return max(2, sum(self._client.nthreads().values()))

    def submit(self, func: Any, callback: Callable[[Any], None]) -> Any:
        ((function, arguments, _),) = func.items
        future = self._client.submit(_call, function, _Opaque(arguments), pure=False)
        self._numbers[future] = arguments[0]
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> list[tuple[int, Outcome]]:
        number = self._numbers.pop(future)
        try:
            return [future.result()]
        except BaseException as error:  # A cancellation is no Exception.
            return [(number, Outcome.of_crash(error))]

    def abort_everything(self, ensure_ready: bool = True) -> None:
        self._client.cancel(list(self._numbers))


class _Opaque:
    """Keeps Dask from reading a tuple that begins with a function as a task of its own."""

    def __init__(self, arguments: tuple[Any, ...]) -> None:
        self.arguments = arguments


def _call(function: Callable[..., Any], packed: _Opaque) -> Any:
    return function(*packed.arguments)


@contextmanager
def cluster_backend(address: str) -> Iterator[ClusterBackend]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask: pip install 'floorwise[dask]'.") from None
    address = values.text(address, "cluster")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r} ({described(error)}).") from None
    try:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the cluster at {address!r} had no worker within {WORKER_SECONDS} s.") from None
        yield ClusterBackend(client)
    finally:
        client.close()

"""The workers of a Dask scheduler. Only this module imports `distributed`, which is an optional extra."""

import asyncio
import hashlib
import logging
import pickle
import sys
import time
import traceback
import uuid
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from ..errors import PairbpError
from .workers import Item, Result, Workers

CONNECT_SECONDS = 5
FIRST_WORKER_SECONDS = 10
NEXT_WORKER_SECONDS = 300
"""How long a run that has lost every worker waits for another, which a farm may have to queue."""
_LOOK_SECONDS, _FETCH_SECONDS = 1, 60
_RETRIES = 3
"""Of a piece of work whose workers keep dying. Each retry can cost one more worker."""
_INLINE_BYTES = 1 << 16
"""A smaller function goes with every call, which leaves the scheduler free to place it anywhere."""


def connect(cluster: Any) -> Workers:
    """`cluster` is an address, or a client, which stays open."""
    try:
        from distributed import Client
    except ImportError:
        raise PairbpError(
            "a cluster needs Dask: run pip install '.[cluster]' in the pairbp checkout"
        ) from None

    if isinstance(cluster, Client):
        if cluster.asynchronous or cluster.status != "running":
            raise PairbpError("the client must be open, and not asynchronous")
        return _ClusterWorkers(cluster, owned=False)
    if not isinstance(cluster, str) or not cluster.strip():
        raise PairbpError(f"cluster must be a scheduler's address or a distributed.Client, not {cluster!r}")
    address = cluster.strip()
    try:
        with ThreadPoolExecutor(1) as aside:  # a notebook's own thread already runs an event loop
            aside.submit(asyncio.run, asyncio.wait_for(_greet(address), CONNECT_SECONDS)).result()
        client = Client(address, set_as_default=False)  # type: ignore[no-untyped-call]
    except OSError:
        raise PairbpError(f"no Dask scheduler answered at {address} in {CONNECT_SECONDS} s") from None
    except Exception as error:
        raise PairbpError(
            f"{address!r} is not the address of a Dask scheduler, as in tcp://host:8786: {error}"
        ) from None
    return _ClusterWorkers(client, owned=True)


async def _greet(address: str) -> None:
    """A client would wait for ever on a port that is open but silent, and hang at exit on a bad address."""
    import distributed

    dask: Any = distributed
    async with dask.rpc(address, connection_args=dask.Security().get_connection_args("client")) as peer:
        if (kind := (await peer.identity())["type"]) != "Scheduler":
            raise ValueError(f"it is a {kind.lower()}'s")


def _without_tracebacks() -> ExitStack:
    """Until it is closed. A client logs one when its scheduler dies, and another as it closes."""

    def plain(record: logging.LogRecord) -> bool:
        # pairbp names a lost scheduler itself, and Dask may or may not get there first.
        return not record.exc_info and not str(record.msg).startswith("Failed to reconnect")

    undo = ExitStack()
    for log in map(logging.getLogger, ("distributed.batched", "distributed.client")):
        log.addFilter(plain)
        undo.callback(log.removeFilter, plain)
    return undo


@dataclass(frozen=True)
class _Shared:
    """A pickled function, or a future of it, which the scheduler makes again if its workers die."""

    sent: Any

    def __call__(self, item: Any) -> Any:
        raise TypeError("only the workers that shared a function can call it")


def _remote_functions() -> tuple[Callable[..., Any], ...]:
    """Nested, so that they are sent as code: the scheduler needs no pairbp, and a worker may lack it."""

    def digest() -> str:
        """Of the sources, since two checkouts can have one version number."""
        from importlib.util import find_spec

        spec = find_spec("pairbp")
        paths = Path(spec.origin).parent.rglob("*.py") if spec and spec.origin else ()
        texts = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in paths)
        return hashlib.sha256(b"".join(texts)).hexdigest()[:8]

    ours = f"{version('pairbp')} with sources {digest()}"

    def fault(dask_worker: Any) -> str | None:
        from importlib.metadata import PackageNotFoundError, version

        if "pairbp_version" not in vars(dask_worker):
            try:
                dask_worker.pairbp_version = f"pairbp {version('pairbp')} with sources {digest()}"
            except PackageNotFoundError:
                dask_worker.pairbp_version = "no pairbp"
        if (theirs := dask_worker.pairbp_version) == f"pairbp {ours}":
            return None
        return f"the worker at {dask_worker.address} has {theirs}, and this machine has pairbp {ours}"

    def load(function: Any) -> Any:
        """The function, or the fault of this worker, which may have joined since the run began."""
        from distributed import get_worker

        return fault(get_worker()) or (pickle.loads(function) if isinstance(function, bytes) else function)

    def call(function: Any, item: bytes) -> str | bytes:
        """The pickled result, or what went wrong. Dask would lose an error with too deep a traceback."""
        from distributed import get_worker

        if isinstance(function := load(function), str):
            return function
        from ..errors import PairbpError

        try:
            return pickle.dumps(function(pickle.loads(item)))
        except PairbpError:
            raise
        except Exception:
            return f"the worker at {get_worker().address} failed:\n{traceback.format_exc(-5).rstrip()}"

    return fault, load, call


class _ClusterWorkers(Workers):
    remote = True

    def __init__(self, client: Any, owned: bool) -> None:
        self._client, self._owned, self._address = client, owned, client.scheduler.address
        self._quiet = _without_tracebacks() if owned else ExitStack()
        self._fault, self._load, self._call = _remote_functions()
        self._vetted = set[str]()
        self._threads, self._looked_at, self._staffed_at = 0, float("-inf"), time.monotonic()
        try:
            self._await_workers()
        except BaseException:
            self.close()
            raise

    @property
    def slots(self) -> int:
        return max(self._threads, 1)

    def share(self, function: Callable[[Item], Result]) -> Callable[[Item], Result]:
        if isinstance(function, _Shared):
            return function
        if len(pickled := pickle.dumps(function)) <= _INLINE_BYTES:
            return _Shared(pickled)
        with self._connection(), warnings.catch_warnings():
            # Dask advises scatter, but what is scattered is lost with the workers that hold it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return _Shared(self._client.submit(self._load, pickled, key=f"pairbp-data-{uuid.uuid4().hex}"))

    def close(self) -> None:
        if self._owned:
            with self._quiet, suppress(OSError):
                self._client.close()

    def _submit(self, function: Any, item: Any) -> Any:
        with self._connection():
            key = f"pairbp-{uuid.uuid4().hex}"
            return self._client.submit(self._call, function.sent, pickle.dumps(item), key=key)

    def _wait(self, done: "SimpleQueue[Any]") -> Any:
        self._look(NEXT_WORKER_SECONDS)
        try:
            return done.get(timeout=_LOOK_SECONDS)
        except Empty:
            return None

    def _result(self, future: Any) -> Any:
        pickled = self._retried(future)
        if isinstance(pickled, str):
            raise PairbpError(pickled)
        return pickle.loads(pickled)

    def _retried(self, future: Any) -> Any:
        """When several workers die at once, Dask hands a piece from one to the next, and blames it."""
        from distributed import KilledWorker

        for retries_left in range(_RETRIES, -1, -1):
            with suppress(KilledWorker):
                return self._fetch(future)
            if retries_left:
                with self._connection():
                    # This returns once every worker has answered or is known to be dead.
                    self._client.run(int, on_error="ignore")
                    future.retry()
        raise PairbpError(
            "one piece of work killed several workers: see their logs, their memory and their Python"
        )

    def _fetch(self, future: Any) -> Any:
        """If its worker has died since, the result must be made again, and there may be no worker left."""
        while True:
            try:
                return future.result(timeout=_FETCH_SECONDS)
            except Exception as error:
                if future.status == "error":
                    raise
                if not isinstance(error, TimeoutError):
                    raise self._lost() from None
            self._look(NEXT_WORKER_SECONDS)

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()

    def _await_workers(self) -> None:
        """An adaptive cluster starts no worker until a task waits. This task runs on any Python."""
        adaptive = getattr(self._client.cluster, "_adaptive", None)
        with self._connection():
            task = self._client.submit(int, key=f"pairbp-start-{uuid.uuid4().hex}")
        try:
            while not self._look(FIRST_WORKER_SECONDS if adaptive is None else NEXT_WORKER_SECONDS):
                time.sleep(0.1)
        finally:
            task.release()

    def _vet(self, addresses: set[str]) -> None:
        """Python comes first, and is asked for with no code: bytecode can crash another version of it."""
        found, ours = self._client.get_versions(), "{}.{}".format(*sys.version_info)
        peers = {f"worker at {address}": found["workers"][address] for address in sorted(found["workers"])}
        for peer, versions in (peers | {f"scheduler at {self._address}": found["scheduler"]}).items():
            if (theirs := ".".join(versions["host"]["python"].split(".")[:2])) != ours:
                raise PairbpError(
                    f"the {peer} has Python {theirs}, and this machine has Python {ours}: "
                    "Dask needs the same everywhere"
                )
        answered = addresses & found["workers"].keys()
        faults = self._client.run(self._fault, workers=sorted(answered), on_error="ignore")
        if fault := min(filter(None, faults.values()), default=None):
            raise PairbpError(fault)
        self._vetted |= answered

    def _look(self, patience: float) -> int:
        """The threads that the workers have. Any that have joined are vetted."""
        now = time.monotonic()
        if not self._threads or now - self._looked_at > _LOOK_SECONDS:
            if self._threads:
                self._staffed_at = now
            with self._connection():
                threads = self._client.nthreads()
                if joined := threads.keys() - self._vetted:
                    self._vet(joined)
            self._threads, self._looked_at = sum(threads.values()), now
            if not self._threads and now - self._staffed_at >= patience:
                raise PairbpError(
                    f"the scheduler at {self._address} has had no workers for {patience} s: "
                    f"start one with `dask worker {self._address}`"
                )
        return self._threads

    @contextmanager
    def _connection(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except (OSError, CancelledError):
            raise self._lost() from None
        except Exception:
            if self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> PairbpError:
        return PairbpError(f"lost the scheduler at {self._address}")

"""Runs functions on the local cores. `cluster` gives the workers of a Dask scheduler the same interface."""

from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers:
    """The local cores, as threads. The same calls work on a cluster, if the function and its items pickle."""

    remote = False

    def __init__(self, threads: int) -> None:
        self._threads, self._pool = threads, ThreadPoolExecutor(threads)

    @property
    def slots(self) -> int:
        """The calls that can run at once."""
        return self._threads

    def share(self, function: Callable[[Item], Result]) -> Callable[[Item], Result]:
        """For a function that holds much data and is used again: a stand-in that a cluster is sent once."""
        return function

    def finished(
        self, function: Callable[[Item], Result], items: Iterable[Item], spare: int = 1
    ) -> Generator[tuple[Item, Result], None, None]:
        """Each item with `function(item)`, as it finishes. An exception in the function is raised here.

        An item is taken only when there is room, so `items` may depend on the results so far. There is room
        for a call in each slot and `spare` more behind it. Closing the generator drops the calls left.
        """
        waiting, running, done = iter(items), dict[Any, Item](), SimpleQueue[Any]()
        function = self.share(function)
        try:
            while True:
                for item in islice(waiting, max(self.slots * (1 + spare) - len(running), 0)):
                    running[future := self._submit(function, item)] = item
                    future.add_done_callback(done.put)
                if not running:
                    return
                if (future := self._wait(done)) is not None:
                    yield running.pop(future), self._result(future)
        finally:
            self._drop(list(running))

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results in the order of the items."""
        function, done = self.share(function), SimpleQueue[Any]()
        futures = [self._submit(function, item) for item in items]
        try:
            for future in futures:
                future.add_done_callback(done.put)
            results = dict[Any, Result]()
            while len(results) < len(futures):
                if (future := self._wait(done)) is not None:
                    results[future] = self._result(future)
            return [results[future] for future in futures]
        finally:
            self._drop([future for future in futures if not future.done()])

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)

    def _submit(self, function: Callable[[Any], Any], item: Any) -> Any:
        return self._pool.submit(function, item)

    def _wait(self, done: "SimpleQueue[Any]") -> Any:
        """The next future to finish, or None to have another look for room."""
        return done.get()

    def _result(self, future: Any) -> Any:
        return future.result()

    def _drop(self, futures: list[Any]) -> None:
        for future in futures:
            future.cancel()


class Inline(Workers):
    """One call at a time in the caller's own thread, where Ctrl-C reaches it at once."""

    def __init__(self) -> None:
        super().__init__(1)

    def finished(
        self, function: Callable[[Item], Result], items: Iterable[Item], spare: int = 1
    ) -> Generator[tuple[Item, Result], None, None]:
        return ((item, function(item)) for item in items)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return [function(item) for item in items]

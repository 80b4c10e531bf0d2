"""Ends a regression early, at its time limit or on a signal, with time to write what it has found."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

_POLL_SECONDS = 0.1


class _Stopped(BaseException):
    """It is no Exception, so that no library's handler takes it for a fault of its own."""


class Stopper:
    """The time limit and SIGTERM cut short only a `stoppable` block, and let all else run to its end."""

    def __init__(self) -> None:
        self.reason = ""
        """Why the checks were stopped, if they were."""
        self.by_keyboard = False
        self._asked, self._armed = "", False
        self._spared = set(psutil.Process().children())

    @contextmanager
    def watching(self, timeout: float | None) -> Iterator[None]:
        """For the whole command. Only the main thread gets signals."""
        if threading.current_thread() is not threading.main_thread() and timeout is None:
            yield
            return
        over = threading.Event()
        watcher = threading.Thread(target=self._watch, args=(timeout or math.inf, over), daemon=True)
        usual = signal.signal(signal.SIGTERM, self._on_signal)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()
            signal.signal(signal.SIGTERM, usual)

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """A stop, or Ctrl-C, leaves the block at once, with no error and no simulator left running."""
        try:
            self._armed = True
            yield
            self._armed = False
        except _Stopped:
            pass
        except KeyboardInterrupt:
            self.by_keyboard = True
            self._stop("stopped by Ctrl-C")
        finally:
            self._armed = False

    def poll(self) -> None:
        """Act on a request that came before the block, or whose exception a destructor swallowed."""
        if self._asked:
            self._stop(self._asked)
            raise _Stopped

    def _on_signal(self, *_: object) -> None:
        self._asked = self._asked or "stopped by SIGTERM"
        if self._armed:
            self.poll()

    def _stop(self, reason: str) -> None:
        self._armed, self.reason = False, reason
        self._kill_tools()

    def _watch(self, timeout: float, over: threading.Event) -> None:
        deadline = time.monotonic() + timeout
        while not over.wait(_POLL_SECONDS):
            if self.reason:  # a thread that was between two tools may have started the next
                self._kill_tools()
            elif time.monotonic() > deadline and not self._asked:
                self._asked = f"stopped at the time limit of {timeout:g} s"
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)

    def _kill_tools(self) -> None:
        for tool in set(psutil.Process().children()) - self._spared:
            with suppress(psutil.Error):
                tool.suspend()  # so that it starts no more
                for process in (*tool.children(recursive=True), tool):
                    with suppress(psutil.Error):
                        process.kill()

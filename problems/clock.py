"""The clock of time limits. It stands still while a library loads or a kernel compiles."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_lock = threading.RLock()
_pauses = 0
_paused_at = 0.0
_left_out = 0.0

# Each is called when a kernel has to be compiled, so that whoever waits can be told.
compilation_listeners: list[Callable[[], None]] = []


def now() -> float:
    with _lock:
        return (_paused_at if _pauses else time.perf_counter()) - _left_out


def pause() -> None:
    global _pauses, _paused_at
    with _lock:
        if not _pauses:
            _paused_at = time.perf_counter()
        _pauses += 1


def resume() -> None:
    global _pauses, _left_out
    with _lock:
        _pauses -= 1
        if not _pauses:
            _left_out += time.perf_counter() - _paused_at


@contextmanager
def paused() -> Iterator[None]:
    pause()
    try:
        yield
    finally:
        resume()

"""Tell whoever waits that kernels are being compiled."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..problems import clock

_announced = False


def _announce() -> None:
    global _announced
    if not _announced and sys.stderr is not None:
        _announced = True
        print(
            "Compiling for this machine. That happens once, outside the time limit.",
            file=sys.stderr,
            flush=True,
        )


@contextmanager
def announcing_compilation() -> Iterator[None]:
    clock.compilation_listeners.append(_announce)
    try:
        yield
    finally:
        clock.compilation_listeners.remove(_announce)

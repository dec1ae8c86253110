"""A live line on standard error while a search runs, shown in a terminal only."""

import contextlib
import math
import os
import sys
import threading
from collections.abc import Callable, Iterator

from ..problems import clock
from ..problems.run import Run
from .wording import figure

INTERVAL = 0.2


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[[Run], None]]:
    """Yield ``watch(run)``. The line appears once the run has lasted a moment, and is gone at the end."""
    if not _is_terminal():
        yield lambda run: None
        return
    # Pyomo redirects standard error while a solver runs, so the line needs a descriptor of its own.
    line = _Line(os.dup(sys.stderr.fileno()))
    thread = threading.Thread(target=line.keep_fresh, daemon=True)
    clock.compilation_listeners.insert(0, line.erase)  # The announcement must find an empty line.
    thread.start()
    try:
        yield line.watch
    finally:
        line.done.set()
        thread.join()
        clock.compilation_listeners.remove(line.erase)
        line.erase()
        os.close(line.descriptor)


def _is_terminal() -> bool:
    try:
        return os.isatty(sys.stderr.fileno())
    except (AttributeError, OSError, ValueError):
        return False


class _Line:
    def __init__(self, descriptor: int) -> None:
        self.descriptor, self.done = descriptor, threading.Event()
        self._run: Run | None = None
        self._length = 0
        self._lock = threading.Lock()

    def watch(self, run: Run) -> None:
        self._run = run

    def keep_fresh(self) -> None:
        shown_at = 0.0
        while not self.done.wait(INTERVAL):
            # The clock stands still during a compilation, and so does the line.
            if self._run is not None and abs(self._run.elapsed() - shown_at) > INTERVAL / 2:
                shown_at = self._run.elapsed()
                self._write(progress_line(self._run))

    def erase(self) -> None:
        if self._length:
            self._write("")

    def _write(self, text: str) -> None:
        with self._lock, contextlib.suppress(OSError):  # The terminal may have been closed.
            text = text[: (os.get_terminal_size(self.descriptor).columns or 80) - 1]
            os.write(self.descriptor, f"\r{text.ljust(self._length)}\r".encode())
            self._length = len(text)


def progress_line(run: Run) -> str:
    parts = [f"{run.elapsed():.1f} s"]
    if run.iteration_limit is not None or math.isfinite(run.deadline):
        filled = round(12 * run.progress())
        parts.insert(0, f"[{'=' * filled}{' ' * (12 - filled)}]")
    parts.append(f"best {figure(run.cost)}" if math.isfinite(run.cost) else "no layout yet")
    if math.isfinite(run.bound):
        parts.append(f"bound {figure(run.bound)}")
    return "  ".join([*parts, "(Ctrl-C keeps the best)"])

import os
import signal
from contextlib import contextmanager

from floorwise.solver.solve import watcher


@contextmanager
def pressed_at_the_first_layout():
    """Send a real signal as soon as a solve inside has found a layout."""
    pressed = []

    def watch(run):
        accept = run._accept

        def accept_and_press(*found):
            accept(*found)
            if not pressed:
                pressed.append(True)
                os.kill(os.getpid(), signal.SIGINT)

        run._accept = accept_and_press

    token = watcher.set(watch)
    try:
        yield
    finally:
        watcher.reset(token)

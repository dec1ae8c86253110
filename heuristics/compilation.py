"""The decorators of all compiled code, and its cache."""

import hashlib
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

from ..problems import clock

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime there is no reference counting, which otherwise dominates a small move.
# The price is that kernels cannot allocate: they fill arrays that Python hands them.
OPTIONS = {"error_model": "numpy", "_nrt": False}

_digests: dict[str, str] = {}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL, is cached, and returns only a scalar."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)
    setting = numba.config.CACHE_DIR
    root = Path(setting or platformdirs.user_cache_dir("floorwise"))
    numba.config.CACHE_DIR = os.fspath(root / source_digest(function.__module__))
    try:
        with suppress(RuntimeError):  # With nowhere to write, each process compiles for itself.
            compiled._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = setting
    return cast(F, compiled)


def inner(function: F) -> F:
    """Mark a function that kernels call. Called from Python, it runs uncompiled."""
    source_digest(function.__module__)
    return cast(F, register_jitable(**OPTIONS)(function))


def inlined(function: F) -> F:
    """Like ``inner``, for a few lines in a hot loop."""
    source_digest(function.__module__)
    return cast(F, register_jitable(forceinline=True, **OPTIONS)(function))


def source_digest(module_name: str) -> str:
    """A hash of a module, and of the compiled code, tuples and constants that it imports.

    numba's own cache would miss a change to a callee in another file.
    """
    if module_name not in _digests:
        module = sys.modules[module_name]
        digest = hashlib.sha256(Path(module.__file__ or "").read_bytes())
        for name, value in sorted(vars(module).items()):
            if isinstance(value, int | float):
                digest.update(f"{name}={value!r}".encode())
            home = getattr(value, "__module__", getattr(value, "__name__", ""))
            digest.update(f"{_digests.get(home, '')}{getattr(value, '_fields', '')}".encode())
        _digests[module_name] = digest.hexdigest()[:16]
    return _digests[module_name]


class _ForgivingCache(FunctionCache):
    """A full disk or a damaged cache file costs a compilation, not the solve."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)


class _PauseClock(event.Listener):
    def on_start(self, _: Any) -> None:
        clock.pause()

    def on_end(self, _: Any) -> None:
        clock.resume()


class _Announce(event.Listener):
    def on_start(self, _: Any) -> None:
        for listener in list(clock.compilation_listeners):
            listener()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compiler_lock", _PauseClock())
event.register("numba:compile", _Announce())
source_digest(__name__)

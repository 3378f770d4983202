"""Compiling with Numba, once for each installation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload
from zlib import crc32

from numba import config, njit, types
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from hdstore.errors import HdstoreError
from hdstore.progress import Reporter

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _fingerprint(folder: Path) -> int:
    return crc32(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py"))))


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first setting up the compiler, which takes half a second."""

    def _index_key(self, sig: object, codegen: object) -> object:
        """Numba watches only a kernel's own file, but its neighbours' code is compiled into it."""
        folder = Path(self._py_func.__code__.co_filename).parent
        return super()._index_key(sig, codegen), _fingerprint(folder)

    def load_overload(self, sig: object, target_context: object) -> object:
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # such as a cache that another version wrote: compile afresh
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: object, data: object) -> None:
        with suppress(OSError):  # such as a full disk: the next process compiles again
            super().save_overload(sig, data)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`njit`, cached on disk where there is a folder to write to."""
    if function is None:
        return lambda function: kernel(function, **options)
    dispatcher = njit(**options)(function)
    with suppress(RuntimeError):  # no folder to write to: compile in every process
        dispatcher._cache = _QuickCache(function)
    return dispatcher


# Counting references to array arguments would cost more than the work in the inner loops.
_IN_PLACE = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def in_place_kernel(function: Function) -> Function:
    """A kernel that fills its caller's arrays and makes none of its own."""
    return kernel(nogil=True, **_IN_PLACE)(function)


def subroutine(function: Function, **options: Any) -> Function:
    """A part of an in-place kernel; Python cannot call it."""
    if config.DISABLE_JIT:
        raise HdstoreError("NUMBA_DISABLE_JIT is set, but this model runs only compiled; unset it")
    dispatcher = njit(no_cpython_wrapper=True, **_IN_PLACE, **options)(function)
    template = dispatcher.get_call_template
    # Numba would compile it again for each constant and each width of integer that it is given.
    dispatcher.get_call_template = lambda arguments, keywords: template(
        [types.int64 if isinstance(one, types.Integer) else one for one in arguments], keywords
    )
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, whose sums may be reordered so that they vectorize."""
    return subroutine(function, forceinline=True, fastmath={"reassoc", "contract"})


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter

    def on_start(self, _: object) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            self._reporter.notice("Compiling the parser for this machine; this happens only once.")

    def on_end(self, _: object) -> None:
        """Only the start is news."""


@contextmanager
def announce_compilation(reporter: Reporter) -> Iterator[None]:
    """Gives one notice if a kernel called in this block is not yet in the cache."""
    with event.install_listener("numba:compile", _Announcer(reporter)):
        yield

"""Kernels: functions that Numba compiles, once for each installation.

Importing Numba and setting it up takes longer than parsing a page. So a kernel is kept as an
object file that LLVM alone can load, and `compiler.py` is imported only to make one.
"""

import ctypes
import marshal
import os
import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, update_wrapper
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numpy as np

from hdstore.errors import HdstoreError
from hdstore.progress import Reporter
from hdstore.resources import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

ENTRY = "entry"  # the one function of an object file; it takes the tuple of a kernel's arguments

# Counting references to array arguments would cost more than the work in the inner loops.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "forceinline": False}
_NUMBER_TYPES: dict[str, tuple[type, ...]] = {
    "float64": (float,),
    "boolean": (bool, np.bool_),  # before the integers, of which a bool is one
    "int64": (int, np.integer),
    "float32": (np.float32,),
}

_loading = threading.RLock()
_listeners: list[Reporter] = []
_announced = threading.Event()


def kernel(function: Function) -> Function:
    """A kernel fills its caller's arrays and makes none of its own. It releases the GIL.

    It takes arrays, numbers and tuples of these, and returns only numbers.
    """
    return cast(Function, _Kernel(function))


def subroutine(function: Function, **options: Any) -> Function:
    """A part of a kernel; Python cannot call it."""
    options = _OPTIONS | options
    return cast(Function, _Deferred(function, lambda: _compiler.Subroutine(function, options)))


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, whose sums may be reordered so that they vectorize."""
    return subroutine(function, forceinline=True, fastmath={"reassoc", "contract"})


def intrinsic(function: Callable[..., Any]) -> Any:
    """A subroutine that writes its own LLVM code. It sees a constant argument as a literal."""
    return _Deferred(function, lambda: _compiler.intrinsic(prefer_literal=True)(function))


@contextmanager
def announce_compilation(reporter: Reporter) -> Iterator[None]:
    """Gives one notice if a kernel called in this block is not yet in the cache."""
    _listeners.append(reporter)
    try:
        yield
    finally:
        _listeners.remove(reporter)


def _announce() -> None:
    for reporter in _listeners[-1:]:
        if not _announced.is_set():
            _announced.set()
            reporter.notice("Compiling the parser for this machine; this happens only once.")


class LazyModule:
    """A module that is imported when a name in it is first used."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._name), name)


_compiler = LazyModule("hdstore.parser.compiler")


class _Deferred:
    """Stands for an object of Numba's, which is made when it is first needed."""

    def __init__(self, function: Callable[..., Any], make: Callable[[], Any]) -> None:
        update_wrapper(cast(Any, self), function)
        self._function, self._make = function, make

    @cached_property
    def _made(self) -> Any:
        return self._make()

    @property
    def _numba_type_(self) -> Any:
        """Numba asks this of each global that a kernel names."""
        return _compiler.type_of(self._made)


class _Kernel(_Deferred):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, lambda: _compiler.Subroutine(function, _OPTIONS))
        self._entries: dict[Hashable, Callable[[object], Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        signature = _signature(arguments)
        entry = self._entries.get(signature)
        if entry is None:
            with _loading:
                entry = self._entries.get(signature) or self._load(signature, arguments)
                self._entries[signature] = entry
        return entry(arguments)

    def _load(self, signature: Hashable, arguments: tuple[Any, ...]) -> Callable[[object], Any]:
        source = Path(self._function.__code__.co_filename)
        variant = repr((str(source), self._function.__qualname__, signature, _machine()))
        name = f"{source.stem}.{crc32(variant.encode()):08x}.kernel"
        files = [folder / name for folder in _cache_folders(source.parent)]
        key = variant, fingerprint(source.parent)
        code = _read(files, key)
        if code is None:
            compilable = self._made
            _announce()
            code = _compiler.object_file(compilable, arguments)
            _write(files, key, code)
        return _link(*code)


def _signature(values: tuple[Any, ...]) -> Hashable:
    """All that the machine code assumes about these values."""
    return getattr(values, "_fields", ()), *[
        (value.dtype, value.ndim, (flags := value.flags).c_contiguous, flags.writeable)
        if isinstance(value, np.ndarray)
        else _signature(value)
        if isinstance(value, tuple)
        else number_type(value)
        for value in values
    ]


def number_type(value: object) -> str:
    """The name of the type in which a kernel takes this number."""
    for name, kinds in _NUMBER_TYPES.items():
        if isinstance(value, kinds):
            return name
    raise TypeError(f"a kernel takes arrays, numbers and tuples, and not {type(value).__name__}")


@cache
def fingerprint(folder: Path) -> int:
    """Of the code that may go into a kernel: that of its folder, and the compiler's own."""
    own = map(Path(__file__).with_name, ("compiled.py", "compiler.py", "vectors.py"))
    paths = {*folder.glob("*.py"), *own}
    return crc32(b"".join(path.read_bytes() for path in sorted(paths)))


@cache
def _machine() -> tuple[object, ...]:
    import llvmlite.binding as llvm

    processor = [llvm.get_process_triple(), llvm.get_host_cpu_name()]
    with suppress(RuntimeError):  # LLVM cannot tell them on every system
        processor.append(llvm.get_host_cpu_features().flatten())
    settings = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_"))
    return processor, settings, sys.implementation.cache_tag, llvm.llvm_version_info


def _cache_folders(source: Path) -> list[Path]:
    if named := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(named)]
    folders = [source / "__pycache__"]
    with suppress(RuntimeError):  # there is no home folder
        folders.append(cache_folder() / "kernels")
    return folders


def _read(files: list[Path], key: tuple[str, int]) -> Any:
    for file in files:
        with suppress(OSError):
            stored = file.read_bytes()
            # Damaged machine code would end the process, or worse.
            if stored[4:] and stored[:4] == crc32(stored[4:]).to_bytes(4):
                stored_key, code = marshal.loads(stored[4:])
                if stored_key == key:
                    return code
    return None


def _write(files: list[Path], key: tuple[str, int], code: Any) -> None:
    """Writes the first file that it can. If there is none, the next process compiles again."""
    content = marshal.dumps((key, code))
    for file in files:
        with suppress(OSError):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(crc32(content).to_bytes(4) + content)
            return


def _link(object_file: bytes, imports: list[str]) -> Callable[[object], Any]:
    """The entry of an object file, which calls the functions named in `imports`."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    if not all(map(llvm.address_of_symbol, imports)):
        _compiler.set_up()  # Numba supplies what Python and the C library do not
        if missing := [name for name in imports if not llvm.address_of_symbol(name)]:
            raise HdstoreError(f"a compiled kernel needs {missing[0]}, which this system lacks")
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    entry = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object)(
        engine.get_function_address(ENTRY)
    )
    engine.detach()  # the code stays for as long as the process
    return entry

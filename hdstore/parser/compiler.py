"""Turns kernels into machine code with Numba. `compiled.py` imports it when its cache fails.

Left to itself, Numba would optimize each subroutine and make machine code of it, and do both again
for each caller. Here a kernel is linked with its subroutines first, and both are done once.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, from_dtype, typeof, types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from hdstore.errors import HdstoreError
from hdstore.parser.compiled import ENTRY, number_type

__all__ = ["Subroutine", "intrinsic", "object_file", "set_up", "type_of"]

if config.DISABLE_JIT:
    raise HdstoreError("NUMBA_DISABLE_JIT is set, but this model runs only compiled; unset it")

_UNWRAPPED = {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def set_up() -> None:
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()


def type_of(callee: Any) -> Any:
    """The type by which a kernel calls a subroutine or an intrinsic."""
    if isinstance(callee, Subroutine):
        return callee.type
    cpu_target.typing_context.refresh()  # it may have been made a moment ago
    return cpu_target.typing_context.resolve_value_type(callee)


class _Part(JITCodeLibrary):  # type: ignore[misc]
    """LLVM code that is only ever linked into other code."""

    def add_ir_module(self, module: Any) -> None:
        # Left to choose, LLVM inlines even a long subroutine if it takes many arrays.
        for function in module.functions:
            is_own = not (function.is_declaration or function.linkage)
            if is_own and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        """Left to the whole."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(_Part):
    def _optimize_final_module(self) -> None:
        # LLVM may then drop the arguments that a subroutine does not use: most of a named tuple.
        for function in self._final_module.functions:
            if not function.is_declaration and function.name != ENTRY:
                function.linkage = "internal"
        JITCodeLibrary._optimize_final_module(self)


class Subroutine:
    """A function that compiled code can call."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self._versions: dict[tuple[Any, ...], Any] = {}
        parameters, version = inspect.signature(function), self.version

        class Calls(AbstractTemplate):  # type: ignore[misc]
            key = staticmethod(function)

            def generic(self, arguments: Any, keywords: Any) -> Any:
                bound = parameters.bind(*arguments, **keywords)
                bound.apply_defaults()
                return version(tuple(map(_widened, bound.args))).signature.replace(pysig=parameters)

            def get_impl_key(self, signature: Any) -> Any:
                return version(signature.args).fndesc

        self.type = types.Function(Calls)

    def version(self, arguments: tuple[Any, ...]) -> Any:
        """Numba's result of compiling it for these types."""
        if arguments not in self._versions:
            typing, target = cpu_target.typing_context, cpu_target.target_context
            flags = cpu_target.options.parse_as_flags(Flags(), _UNWRAPPED | self._options)
            flags.no_compile = True
            part = _Part(target.codegen(), self._function.__qualname__)
            made = compile_extra(typing, target, self._function, arguments, None, flags, {}, part)
            target.insert_user_function(made.fndesc, made.fndesc, [part])
            self._versions[arguments] = made
        return self._versions[arguments]


def _widened(kind: Any) -> Any:
    """Spares a version for each constant and each width of integer. A default comes as a value."""
    kind = types.unliteral(kind) if isinstance(kind, types.Type) else typeof(kind)
    return types.int64 if isinstance(kind, types.Integer) else kind


def object_file(kernel: Subroutine, arguments: tuple[Any, ...]) -> tuple[bytes, list[str]]:
    """Machine code of a kernel for arguments like these, and the outside functions it calls."""
    with global_compiler_lock:
        made = kernel.version(tuple(map(_argument_type, arguments)))
        codegen = made.target_context.codegen()
        whole = _Whole(codegen, ENTRY)
        with made.target_context.push_code_library(whole):
            whole.add_ir_module(_entry(made, whole.create_ir_module(ENTRY)))
        whole.add_linking_library(made.library)
        whole.finalize()
        module = whole._final_module
        declared = [one.name for one in module.functions if one.is_declaration]
        declared += [one.name for one in module.global_variables if one.is_declaration]
        imports = [name for name in declared if not name.startswith("llvm.")]
        return codegen._tm.emit_object(module), imports


def _argument_type(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        layout = "C" if value.flags.c_contiguous else "A"
        return types.Array(from_dtype(value.dtype), value.ndim, layout, not value.flags.writeable)
    if isinstance(value, tuple):
        return types.BaseTuple.from_types([*map(_argument_type, value)], type(value))
    return getattr(types, number_type(value))


def _entry(made: Any, module: Any) -> Any:
    """Writes what Python calls: it unpacks a tuple, runs the kernel, and boxes the result."""
    context, signature = made.target_context, made.signature
    python_object = context.get_argument_type(types.pyobject)
    entry = ir.Function(module, ir.FunctionType(python_object, [python_object]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    python = context.get_python_api(builder)

    def unpack(kinds: Any, given: Any) -> list[Any]:
        return [unbox(kind, python.tuple_getitem(given, at)) for at, kind in enumerate(kinds)]

    def unbox(kind: Any, given: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, unpack(kind, given))
        if isinstance(kind, types.Array):
            return _unbox_array(context, builder, kind, given)
        if isinstance(kind, types.Integer):
            return python.long_as_longlong(given)
        return context.cast(builder, python.float_as_double(given), types.float64, kind)

    values = unpack(signature.args, entry.args[0])
    with cgutils.if_unlikely(builder, cgutils.is_not_null(builder, python.err_occurred())):
        builder.ret(python.get_null_object())  # an integer was too large
    thread = python.save_thread()
    status, result = context.call_internal_no_propagate(builder, made.fndesc, signature, values)
    python.restore_thread(thread)
    with cgutils.if_unlikely(builder, status.is_error):
        python.err_set_string("PyExc_RuntimeError", f"the kernel {made.fndesc.qualname} failed")
        builder.ret(python.get_null_object())
    builder.ret(python.from_native_return(signature.return_type, result, None))
    return module


def _unbox_array(context: Any, builder: Any, kind: Any, given: Any) -> Any:
    """Reads the first fields of NumPy's PyArrayObject, which are part of its stable ABI."""
    array = context.make_array(kind)(context, builder)
    head = ir.ArrayType(ir.IntType(8), object.__basicsize__)
    sizes = array.shape.type.as_pointer()
    layout = ir.LiteralStructType([head, array.data.type, ir.IntType(32), sizes, sizes])
    fields = builder.bitcast(given, layout.as_pointer())
    data, shape, strides = (
        builder.load(cgutils.gep_inbounds(builder, fields, 0, at)) for at in (1, 3, 4)
    )
    size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
    populate_array(array, data, builder.load(shape), builder.load(strides), size, None)
    return array._getvalue()

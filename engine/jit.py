"""How kernels are compiled. All that relies on numba's internals is here, and in `kernel_cache.py`."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import boxing, cgutils, codegen, compiler, pythonapi, types  # noqa: F401
from numba.extending import intrinsic

from momgrasp.engine.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime, kernels cannot allocate, and no call pays for counting references.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that only other kernels call."""
    return _callee(function, forceinline=False)  # Left unsaid, it would be inherited from the first caller.


def inline(function: Function) -> Function:
    """A kernel for inner loops, which is copied into its callers."""
    return _callee(function, forceinline=True)


def _callee(function: Function, forceinline: bool) -> Function:
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
    return _with_one_signature(numba.njit(pipeline_class=_CalleeCompiler, **options)(function))


def entry_point(function: Function) -> Function:
    """A kernel that Python may call too. It is cached on disk, with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return _with_one_signature(dispatcher)


class _CalleeCompiler(compiler.Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _CalleeLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _CalleeLibrary(codegen.JITCodeLibrary):
    """Code that is only linked into its callers. Numba would optimise and assemble it at each level of calls."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _with_one_signature(dispatcher: Any) -> Any:
    """Numba would compile a callee again for each constant and each width of integer that it is given."""
    resolve = dispatcher.get_call_template

    def resolve_widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        widened = [types.int64 if isinstance(each, types.Integer) else types.unliteral(each) for each in arguments]
        return resolve(tuple(widened), keywords)

    dispatcher.get_call_template = resolve_widened
    return dispatcher


def _unbox_record(kind: Any, scalar: Any, unboxing: Any) -> Any:
    """Finds a record's address, as numba does. Numba also asks for its format, which takes 30 µs to spell out."""
    builder = unboxing.builder
    python = unboxing.pyapi
    flags = ir.IntType(32)
    view = python.alloca_buffer()
    signature = ir.FunctionType(flags, [python.pyobj, view.type, flags])
    get_buffer = cgutils.get_or_insert_function(builder.module, signature, "PyObject_GetBuffer")
    failed = cgutils.is_not_null(builder, builder.call(get_buffer, [scalar, view, flags(0)]))
    address = builder.load(
        builder.bitcast(view, unboxing.context.get_value_type(kind).as_pointer())
    )  # It is the first field.
    return pythonapi.NativeValue(address, is_error=failed, cleanup=lambda: python.release_buffer(view))


pythonapi._unboxers.functions[types.Record] = _unbox_record  # This replaces the one that `boxing` has registered.

# Numba spells out the types of a function's arguments for each of its passes, field by field. With a record as large
# as the state, that takes an eighth of the time to compile, and a record's name says the same.
types.Record.__repr__ = types.Record.__str__


def _floats_at(typing_context: Any, address: Any) -> Any:
    pointer = types.CPointer(types.float64)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(types.int64), generate


floats_at: Callable[[int], Any] = intrinsic(_floats_at)
"""The float64 array at an address, so that a record can refer to a matrix."""


def _count_bits(typing_context: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


count_bits: Callable[[Any], int] = intrinsic(_count_bits)


def _call_at(typing_context: Any, address: Any, first: Any, second: Any, third: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 3)
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.float64(types.int64, types.int64, types.int64, types.int64), generate


call_at: Callable[[int, int, int, int], float] = intrinsic(_call_at)
"""Calls the C function at an address, so that a user's code can join kernels that are compiled already."""


def _array_at(typing_context: Any, address: Any, length: Any, like: Any) -> Any:
    kind = types.Array(types.unliteral(like), 1, "C", readonly=True)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(kind)(context, builder)
        item = context.get_constant(types.intp, 8)
        data = builder.inttoptr(arguments[0], array.data.type)
        context.populate_array(array, data=data, shape=[arguments[1]], strides=[item], itemsize=item, meminfo=None)
        return array._getvalue()

    return kind(types.int64, types.int64, like), generate


array_at: Callable[[int, int, Any], Any] = intrinsic(_array_at)
"""The read-only array of a length at an address, whose items are of the type of a number that is given."""

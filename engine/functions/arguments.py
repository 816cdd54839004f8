"""Handing tuples of arrays to compiled code, through one address.

The code depends only on the names and the types, so one compile serves every instance.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


class Arguments:
    """A table with two addresses for each array or number of some nested tuples: of its items, and of its shape.

    Kernels may change the items. They may also change an array's length, if `lengths` has a cell for that array's id.
    """

    def __init__(self, values: tuple, lengths: Mapping[int, np.ndarray] | None = None) -> None:
        self.type = _type_of(values)
        self._parts: list[np.ndarray] = []
        for value in _leaves(values):
            shape = np.array(np.shape(value), np.int64)
            self._parts += [np.asarray(value), (lengths or {}).get(id(value), shape)]
        self._table = np.array([each.ctypes.data for each in self._parts], np.int64)
        self.address: int = self._table.ctypes.data


def _leaves(values: Any) -> Iterator[Any]:
    if isinstance(values, tuple):
        for each in values:
            yield from _leaves(each)
    else:
        yield values


def _type_of(values: Any) -> Any:
    """An array of no dimensions arrives as a number."""
    if isinstance(values, tuple):
        return types.BaseTuple.from_types([_type_of(each) for each in values], type(values))
    return numba.typeof(values) if np.ndim(values) else numba.from_dtype(np.asarray(values).dtype)


def loader_of(tuple_type: Any) -> Callable[[int], Any]:
    """What compiled code calls to get the tuple at the address of some `Arguments`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        table = builder.inttoptr(arguments[0], word.as_pointer())
        addresses = (builder.load(builder.gep(table, [word(at)])) for at in range(2**31))

        def load(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [load(each) for each in kind])
            items = next(addresses)
            extents = builder.inttoptr(next(addresses), word.as_pointer())
            if not isinstance(kind, types.Array):
                pointer = builder.inttoptr(items, context.get_data_type(kind).as_pointer())
                return context.unpack_value(builder, kind, pointer)
            shape = [builder.load(builder.gep(extents, [word(axis)])) for axis in range(kind.ndim)]
            item_size = word(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
            strides = [item_size]
            for extent in reversed(shape[1:]):
                strides.insert(0, builder.mul(strides[0], extent))
            array = context.make_array(kind)(context, builder)
            data = builder.inttoptr(items, array.data.type)
            shape_value = cgutils.pack_array(builder, shape)
            context.populate_array(
                array, data=data, shape=shape_value, strides=strides, itemsize=item_size, meminfo=None
            )
            return array._getvalue()

        return load(tuple_type)

    def declare(typing_context: Any, address: Any) -> Any:
        return tuple_type(types.int64), generate

    return intrinsic(declare)

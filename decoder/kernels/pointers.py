"""Arrays as bare pointers, for kernels that chase indices.

Numba hands seven words to a function for each array, and tests each index for a negative value. A kernel that does
little else runs and compiles much sooner without that. Under NUMBA_DISABLE_JIT the arrays stay, with their checks.
"""

import operator
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Arrays = TypeVar("Arrays")


class Pointer(types.Type):
    """The first item of an array of one dimension. It can be indexed from 0, and has no length."""

    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Pointer({item})")


@register_model(Pointer)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.item).get_data_type().as_pointer())


@type_callable(operator.getitem)
def _type_of_read(context: Any) -> Any:
    return lambda pointer, index: pointer.item if isinstance(pointer, Pointer) else None


@type_callable(operator.setitem)
def _type_of_write(context: Any) -> Any:
    return lambda pointer, index, value: types.none if isinstance(pointer, Pointer) else None


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(values[0], [index], inbounds=True)


@lower_builtin(operator.getitem, Pointer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _address(context, builder, signature, values))


@lower_builtin(operator.setitem, Pointer, types.Integer, types.Integer)
def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = signature.args[0].item
    value = context.cast(builder, values[2], signature.args[2], item)
    context.pack_value(builder, item, value, _address(context, builder, signature, values))
    return context.get_dummy_value()


@intrinsic
def _to_pointers(typing: Any, arrays: Any) -> Any:
    pointers = types.NamedTuple([Pointer(array.dtype) for array in arrays], arrays.instance_class)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        members = (builder.extract_value(values[0], position) for position in range(len(arrays)))
        data = [
            context.make_array(array)(context, builder, member).data
            for array, member in zip(arrays, members, strict=True)
        ]
        return context.make_tuple(builder, pointers, data)

    return pointers(arrays), generate


@intrinsic
def _prefetch(typing: Any, pointer: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), ir.IntType(8).as_pointer())
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        instruction = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        # It is for reading, is to be kept in every cache, and is data.
        builder.call(instruction, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(pointer, index), generate


def _unchanged(arrays: Arrays) -> Arrays:
    return arrays


#: In a kernel: a named tuple of contiguous arrays of one dimension, as the same tuple of pointers.
as_pointers = _unchanged if numba.config.DISABLE_JIT else _to_pointers
#: In a kernel: start to load an item into the cache.
prefetch = (lambda pointer, index: None) if numba.config.DISABLE_JIT else _prefetch

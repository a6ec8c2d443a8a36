"""The operations of `plain` on vectors that stay in the processor's registers.

This is wpcn's only use of numba's low-level extension interface, which may change between its
releases. The compiler's own vectoriser keeps such vectors in memory, and is slow to run.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model

from wpcn.support.vectors import plain
from wpcn.support.vectors.plain import LONG, SHORT, SINGLES


def _twin(original: Any) -> Any:
    """Return a function that runs `original` in Python, and has its compiled form given below."""

    def twin(*arguments: Any) -> Any:
        return original(*arguments)

    twin.__name__ = twin.__qualname__ = original.__name__
    return twin


on_stack, store = _twin(plain.on_stack), _twin(plain.store)
load_short, load_long = _twin(plain.load_short), _twin(plain.load_long)
load_singles, load_columns = _twin(plain.load_singles), _twin(plain.load_columns)
at_least, at_most = _twin(plain.at_least), _twin(plain.at_most)


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, width: int, dtype: Any = types.float64) -> None:
        element = ir.DoubleType() if dtype == types.float64 else ir.FloatType()
        self.width, self.dtype, self.register = width, dtype, ir.VectorType(element, width)
        super().__init__(f"Vector({width}, {dtype})")


_SINGLES = _Vector(SINGLES, types.float32)
_INDEX, _ROW = ir.IntType(32), ir.VectorType(ir.FloatType(), 4)

register_model(_Vector)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.register))


def _declare(function: Any, result: Callable[..., Any]) -> None:
    """Tell numba the type of a call's result, which is None for arguments that do not fit."""

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key, prefer_literal = function, function is on_stack

        def generic(self, arguments: Any, _: Any) -> Any:
            kind = result(*arguments)
            return None if kind is None else templates.signature(kind, *arguments)

    templates.infer_global(function, types.Function(Template))


def _is_flat(kind: Any, dtype: Any) -> bool:
    return isinstance(kind, types.Array) and kind.layout == "C" and kind.dtype == dtype


def _address(context: Any, builder: Any, signature: Any, values: Any, vector: _Vector) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    start = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [start]), vector.register.as_pointer())


def _define_load(function: Any, vector: _Vector) -> None:
    _declare(function, lambda array, _: vector if _is_flat(array, vector.dtype) else None)

    @lower_builtin(function, types.Array, types.Integer)  # type: ignore[untyped-decorator]
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, vector), align=4)


@lower_builtin(store, types.Array, types.Integer, _Vector)  # type: ignore[untyped-decorator]
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = _address(context, builder, signature, values, signature.args[2])
    builder.store(values[2], address, align=4)
    return context.get_dummy_value()


@lower_builtin(load_columns, types.Array, types.Array, types.Integer, types.Integer)  # type: ignore[untyped-decorator]
def _load_columns(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kinds, (*_, start, shift) = signature.args, values
    table, keys = (
        context.make_array(kinds[at])(context, builder, values[at]).data for at in (0, 1)
    )
    keys = builder.gep(keys, [context.cast(builder, start, kinds[2], types.intp)])
    shift = context.cast(builder, shift, kinds[3], types.uint32)

    def row(index: int) -> Any:
        key = builder.lshr(builder.load(builder.gep(keys, [_INDEX(index)])), shift)
        address = builder.gep(table, [builder.zext(key, cgutils.intp_t)])
        return builder.load(builder.bitcast(address, _ROW.as_pointer()), align=4)

    def pick(first: Any, second: Any, places: Sequence[int]) -> Any:
        return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(places))([*places]))

    def mix(first: Any, second: Any, *pattern: int) -> Any:
        return pick(first, second, [at + each for at in range(0, SINGLES, 4) for each in pattern])

    # Vector j holds rows j, j + 4, ..., so that the transpose stays within groups of four.
    halves = [pick(row(at), row(at + 4), range(8)) for at in (0, 1, 2, 3, 8, 9, 10, 11)]
    vectors = [pick(halves[at], halves[at + 4], range(SINGLES)) for at in range(4)]
    columns = []
    for at in (0, 2):
        pattern = at, SINGLES + at, at + 1, SINGLES + at + 1
        pairs = mix(*vectors[:2], *pattern), mix(*vectors[2:], *pattern)
        columns += [mix(*pairs, to, to + 1, SINGLES + to, SINGLES + to + 1) for to in (0, 2)]
    return context.make_tuple(builder, signature.return_type, columns)


@lower_builtin(on_stack, types.IntegerLiteral, types.NumberClass)  # type: ignore[untyped-decorator]
def _on_stack(context: Any, builder: Any, signature: Any, _: Any) -> Any:
    from numba.np.arrayobj import populate_array  # slow to import, and needed only to compile

    kind, size = signature.return_type, signature.args[0].literal_value
    element, array = context.get_data_type(kind.dtype), context.make_array(kind)(context, builder)
    data = cgutils.alloca_once(builder, element, size)
    data.align = 8 * SHORT
    length, step = (cgutils.intp_t(each) for each in (size, context.get_abi_sizeof(element)))
    populate_array(array, data, [length], [step], step, meminfo=None)
    return array._getvalue()


def _common(*kinds: Any) -> _Vector | None:
    vectors = {kind for kind in kinds if not isinstance(kind, types.Float | types.Integer)}
    return next(iter(vectors)) if [type(kind) for kind in vectors] == [_Vector] else None


def _define_binary(function: Any, emit: Callable[..., Any]) -> None:
    """Define an operation on two vectors, or on a vector and a number."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, operands = signature.return_type, []
        for kind, value in zip(signature.args, values, strict=True):
            operands.append(value)
            if kind != vector:
                number = context.cast(builder, value, kind, vector.dtype)
                first = builder.insert_element(vector.register(None), number, _INDEX(0))
                zeros = ir.VectorType(_INDEX, vector.width)(None)
                operands[-1] = builder.shuffle_vector(first, first, zeros)
        return emit(builder, *operands)

    _declare(function, _common)
    for kinds in (_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector):
        lower_builtin(function, *kinds)(lower)


def _choice(comparison: str) -> Callable[..., Any]:
    return lambda builder, *pair: builder.select(builder.fcmp_ordered(comparison, *pair), *pair)


_declare(store, lambda array, _, vector: types.none if _is_flat(array, vector.dtype) else None)
_declare(
    load_columns,
    lambda table, keys, *_: (
        types.UniTuple(_SINGLES, 4)
        if _is_flat(table, types.complex128) and _is_flat(keys, types.uint32)
        else None
    ),
)
_declare(on_stack, lambda _, dtype: types.Array(dtype.instance_type, 1, "C"))
_define_load(load_singles, _SINGLES)
_define_load(load_short, _Vector(SHORT))
_define_load(load_long, _Vector(LONG))
_define_binary(operator.add, ir.IRBuilder.fadd)
_define_binary(operator.sub, ir.IRBuilder.fsub)
_define_binary(operator.mul, ir.IRBuilder.fmul)
_define_binary(operator.truediv, ir.IRBuilder.fdiv)
_define_binary(at_least, _choice(">"))
_define_binary(at_most, _choice("<"))

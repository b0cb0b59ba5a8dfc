"""512-bit vectors as values in kernels: 8 words of a bitset, 16 floats or counts, or 8 doubles.

LLVM splits them to fit any processor. Unlike loops left to the auto-vectoriser they need no alias
checks or remainder loops, which dominate on bitsets of a few dozen words. Arrays are padded to
whole vectors, and nothing here checks bounds.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from ranbox_gui.kernels.layout import FLOAT_LANES, WORD_LANES


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Vector({element})")


_WORDS = ir.VectorType(ir.IntType(64), WORD_LANES)
_FLOATS = ir.VectorType(ir.FloatType(), FLOAT_LANES)
_DOUBLES = ir.VectorType(ir.DoubleType(), WORD_LANES)
_INTEGERS = ir.VectorType(ir.IntType(32), FLOAT_LANES)
"""Also for treating the lanes of a vector of floats as whole numbers."""
_LLVM_TYPES = {types.uint64: _WORDS, types.int32: _INTEGERS, types.float32: _FLOATS, types.float64: _DOUBLES}


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, _LLVM_TYPES[vector.element])


def call(builder: Any, name: str, returns: Any, *args: Any) -> Any:
    signature = ir.FunctionType(returns, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), args)


def _data(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.data_model_manager[array_type].get(builder, array, "data")


def _address(context: Any, builder: Any, array_type: Any, array: Any, offset: Any) -> Any:
    data = _data(context, builder, array_type, array)
    return builder.bitcast(builder.gep(data, [offset]), _LLVM_TYPES[array_type.dtype].as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """The vector that starts `offset` elements into a contiguous array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return _Vector(array.dtype)(array, types.int64), build


@intrinsic
def store(_: Any, array: Any, offset: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.none(array, types.int64, _Vector(array.dtype)), build


@intrinsic
def gather(_: Any, array: Any, offset: Any, places: Any) -> Any:
    """The floats that lie a vector of whole `places` beyond `offset`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start, found = builder.gep(_data(context, builder, array, args[0]), [args[1]]), _FLOATS(None)
        whole = builder.fptosi(args[2], _INTEGERS)
        for lane in map(ir.IntType(32), range(FLOAT_LANES)):
            value = builder.load(builder.gep(start, [builder.extract_element(whole, lane)]))
            found = builder.insert_element(found, value, lane)
        return found

    return places(array, types.int64, places), build


@intrinsic
def prefetch(_: Any, array: Any, offset: Any) -> Any:
    """Start bringing an element of a contiguous array into the cache. Any offset is harmless."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        data, int32 = _data(context, builder, array, args[0]), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        call(builder, "llvm.prefetch.p0", ir.VoidType(), address, int32(0), int32(3), int32(1))

    return types.none(array, types.int64), build


@intrinsic
def splat(_: Any, value: Any) -> Any:
    """A number in every lane: floats for a float, words for an integer."""
    element = types.float32 if isinstance(value, types.Float) else types.uint64

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector, int32 = _LLVM_TYPES[element], ir.IntType(32)
        first = builder.insert_element(vector(None), args[0], int32(0))
        return builder.shuffle_vector(first, first, ir.VectorType(int32, vector.count)(None))

    return _Vector(element)(element), build


@intrinsic
def doubles(_: Any, values: Any) -> Any:
    """A number in every lane, or a tuple of whole numbers in the first lanes and zeros after them."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        int32 = ir.IntType(32)
        if isinstance(values, types.Float):
            first = builder.insert_element(_DOUBLES(None), args[0], int32(0))
            return builder.shuffle_vector(first, first, ir.VectorType(int32, WORD_LANES)(None))
        vector = ir.VectorType(int32, WORD_LANES)(None)
        for lane, value in enumerate(cgutils.unpack_tuple(builder, args[0])):
            vector = builder.insert_element(vector, builder.trunc(value, int32), int32(lane))
        return builder.sitofp(vector, _DOUBLES)

    return _Vector(types.float64)(values), build


def _binary(operation: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def lanewise(_: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, args: operation(builder, *args)

    return lanewise


both = _binary(lambda ir_, a, b: ir_.and_(a, b))
either = _binary(lambda ir_, a, b: ir_.or_(a, b))
differ = _binary(lambda ir_, a, b: ir_.xor(a, b))
add = _binary(lambda ir_, a, b: ir_.fadd(a, b))
subtract = _binary(lambda ir_, a, b: ir_.fsub(a, b))
multiply = _binary(lambda ir_, a, b: ir_.fmul(a, b))
gap = _binary(lambda ir_, a, b: call(ir_, "llvm.fabs.v16f32", _FLOATS, ir_.fsub(a, b)))
smaller = _binary(lambda ir_, a, b: ir_.select(ir_.fcmp_ordered("<", a, b), a, b))
larger = _binary(lambda ir_, a, b: ir_.select(ir_.fcmp_ordered(">", a, b), a, b))


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "llvm.fmuladd.v16f32", _FLOATS, *args)

    return a(a, a, a), build


def _pair_products(builder: Any, a: Any, b: Any) -> Any:
    """The products of the two 16-bit halves of each lane, added up. Most processors have one instruction for it."""
    halves, wide = (ir.VectorType(ir.IntType(bits), 2 * FLOAT_LANES) for bits in (16, 32))
    products = builder.mul(*(builder.sext(builder.bitcast(each, halves), wide) for each in (a, b)))
    even, odd = (_INTEGERS(list(range(first, 2 * FLOAT_LANES, 2))) for first in (0, 1))
    total = builder.add(*(builder.shuffle_vector(products, products, each) for each in (even, odd)))
    return builder.bitcast(total, _FLOATS)


pair_products = _binary(_pair_products)
add_whole = _binary(
    lambda ir_, *two: ir_.bitcast(ir_.add(*(ir_.bitcast(each, _INTEGERS) for each in two)), _FLOATS)
)


def _paired(builder: Any, *two: Any) -> Any:
    """Whole floats as the two 16-bit halves of each lane."""
    low, high = (builder.fptosi(each, _INTEGERS) for each in two)
    both = builder.or_(builder.and_(low, _INTEGERS(0xFFFF)), builder.shl(high, _INTEGERS(16)))
    return builder.bitcast(both, _FLOATS)


def _unary(operation: Callable[[Any, Any], Any]) -> Any:
    @intrinsic
    def lanewise(_: Any, a: Any) -> Any:
        return a(a), lambda context, builder, signature, args: operation(builder, *args)

    return lanewise


paired = _binary(_paired)
whole_as_floats = _unary(lambda ir_, a: ir_.sitofp(ir_.bitcast(a, _INTEGERS), _FLOATS))
minus_half_whole = _unary(
    lambda ir_, a: ir_.bitcast(ir_.neg(ir_.ashr(ir_.bitcast(a, _INTEGERS), _INTEGERS(1))), _FLOATS)
)
rounded = _unary(lambda ir_, a: call(ir_, "llvm.nearbyint.v16f32", _FLOATS, a))


@intrinsic
def rough_roots(_: Any, bits: Any, floor: Any) -> Any:
    """Two factors of 1.52 * 4 ** (max(bits, floor) / 2**23 - 127), within 1.6%.

    Read as a float, `bits` is already nearly a root. Half a step on, its error is nearly the opposite.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        whole = call(
            builder, "llvm.smax.v16i32", _INTEGERS, *(builder.bitcast(each, _INTEGERS) for each in args)
        )
        roots = [builder.bitcast(each, _FLOATS) for each in (whole, builder.add(whole, _INTEGERS(1 << 22)))]
        return context.make_tuple(builder, signature.return_type, roots)

    return types.UniTuple(bits, 2)(bits, floor), build


@intrinsic
def power_of_two(_: Any, whole: Any) -> Any:
    """2 ** `whole`, for whole numbers from -126 to 127."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # The sum has the biased exponent in its lowest bits.
        bits = builder.bitcast(builder.fadd(args[0], _FLOATS(2.0**23 + 127)), _INTEGERS)
        return builder.bitcast(builder.shl(bits, _INTEGERS(23)), _FLOATS)

    return whole(whole), build


@intrinsic
def sum_floats(_: Any, floats: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return call(builder, "llvm.vector.reduce.fadd.v16f32", ir.FloatType(), ir.FloatType()(0), args[0])

    return types.float32(floats), build


@intrinsic
def peek(_: Any, array: Any, offset: Any) -> Any:
    """An element of a contiguous array, without the allowance for negative indices that slows a hot loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(builder.gep(_data(context, builder, array, args[0]), [args[1]]))

    return array.dtype(array, types.int64), build


@intrinsic
def poke(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], builder.gep(_data(context, builder, array, args[0]), [args[1]]))

    return types.none(array, types.int64, array.dtype), build


def _choosing(comparison: str) -> Any:
    @intrinsic
    def where(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, args[0], args[1]), args[2], args[3])

        return a(a, a, a, a), build

    return where


where_less, where_equal = _choosing("<"), _choosing("==")


@intrinsic
def lanes_less(_: Any, a: Any, b: Any) -> Any:
    """A bit for each lane, set where `a` is less than `b`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(args[0].type.count))
        return builder.zext(lanes, ir.IntType(64))

    return types.int64(a, a), build


@intrinsic
def lanes_differing(_: Any, a: Any, b: Any) -> Any:
    """A bit for each lane, set where two vectors of words differ."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes = builder.bitcast(builder.icmp_unsigned("!=", *args), ir.IntType(WORD_LANES))
        return builder.zext(lanes, ir.IntType(64))

    return types.int64(a, a), build


@intrinsic
def running_totals(_: Any, counts: Any, start: Any) -> Any:
    """In each lane, `start` and all the counts up to and with its own."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        totals, zeros, lanes = args[0], _INTEGERS(None), range(FLOAT_LANES)
        # Within fours first, which most processors shift in one step. Then each half adds the last of the one before.
        moves = [[lane - by if lane % 4 >= by else FLOAT_LANES for lane in lanes] for by in (1, 2)]
        moves += [[lane - lane % by - 1 if lane & by else FLOAT_LANES for lane in lanes] for by in (4, 8)]
        for move in moves:
            totals = builder.add(totals, builder.shuffle_vector(totals, zeros, _INTEGERS(move)))
        first = builder.insert_element(zeros, args[1], ir.IntType(32)(0))
        return builder.add(totals, builder.shuffle_vector(first, first, zeros))

    return counts(counts, types.int32), build


@intrinsic
def is_raised(_: Any, flag: Any) -> Any:
    """Read a one-byte array that another thread sets. A plain read could be hoisted out of its loop."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = _data(context, builder, flag, args[0])
        return cgutils.is_true(builder, builder.load_atomic(data, "monotonic", 1))

    return types.boolean(flag), build


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest set bit of a word that is not zero."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), build

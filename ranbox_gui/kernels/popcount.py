"""Running counts of the bits that two vectors of a bitset share.

AVX2 and early AVX-512 have no instruction for it, and look half-bytes up in a table.
LLVM would then widen every result at once. Here they stay bytes for up to `MOST_WORDS`, and the halves of one
operand serve several counts.
"""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic, models, register_model

from ranbox_gui.kernels.layout import WORD_LANES
from ranbox_gui.kernels.simd import call

_FEATURES = cpu_target.target_context.codegen().magic_tuple()[2].split(",")
BY_TABLE = "+avx2" in _FEATURES and "+avx512vpopcntdq" not in _FEATURES
_WORDS, _INSTRUCTION = (8, "llvm.x86.avx512.{}.512") if "+avx512bw" in _FEATURES else (4, "llvm.x86.avx2.{}")
"""How many words a register holds, and how its instructions are named."""
MOST_WORDS = 255 // (8 * WORD_LANES // _WORDS) * WORD_LANES if BY_TABLE else 2**40
"""Each register adds up to 8 to a byte."""

_BYTES, _SHORTS, _LONGS = (ir.VectorType(ir.IntType(bits), 64 * _WORDS // bits) for bits in (8, 16, 64))
_STORED = _BYTES if BY_TABLE else ir.VectorType(ir.IntType(64), WORD_LANES)


class _Counts(types.Type):
    pass


@register_model(_Counts)
class _CountsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, counts: _Counts) -> None:
        super().__init__(manager, counts, _STORED)


_COUNTS = _Counts("Counts")


@intrinsic
def no_counts(_: Any) -> Any:
    return _COUNTS(), lambda *_: _STORED(None)


def _registers(builder: Any, words: Any) -> list[Any]:
    places = ir.VectorType(ir.IntType(32), _WORDS)
    lanes = (places(list(range(first, first + _WORDS))) for first in range(0, WORD_LANES, _WORDS))
    return [builder.bitcast(builder.shuffle_vector(words, words, each), _BYTES) for each in lanes]


def _looked_up(builder: Any, shared: Any, own: Any) -> Any:
    low, high = (builder.and_(builder.and_(shared, _BYTES(half)), own) for half in (0x0F, -0x10))
    high = builder.bitcast(builder.lshr(builder.bitcast(high, _SHORTS), _SHORTS(4)), _BYTES)
    table = _BYTES([(number % 16).bit_count() for number in range(_BYTES.count)])
    return builder.add(
        *(call(builder, _INSTRUCTION.format("pshuf.b"), _BYTES, table, each) for each in (low, high))
    )


@intrinsic
def add_common(_: Any, counts: Any, shared: Any, own: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if not BY_TABLE:
            return builder.add(args[0], call(builder, "llvm.ctpop.v8i64", _STORED, builder.and_(*args[1:])))
        pairs = zip(_registers(builder, args[1]), _registers(builder, args[2]), strict=True)
        return reduce(builder.add, (_looked_up(builder, *each) for each in pairs), args[0])

    return counts(counts, shared, own), build


@intrinsic
def total_of(_: Any, counts: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = (
            call(builder, _INSTRUCTION.format("psad.bw"), _LONGS, args[0], _BYTES(None))
            if BY_TABLE
            else args[0]
        )
        return call(builder, f"llvm.vector.reduce.add.v{sums.type.count}i64", ir.IntType(64), sums)

    return types.int64(counts), build

"""Quicker ways for numba to find the types in a kernel. `pipeline.py` uses them."""

import copy
import operator
from functools import cache
from typing import Any

from numba import types
from numba.extending import intrinsic


def _extreme(beats: Any) -> Any:
    @intrinsic
    def extreme(typing: Any, *values: Any) -> Any:
        kind = typing.unify_types(*values)

        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            best, *others = (
                context.cast(builder, builder.extract_value(args[0], place), each, kind)
                for place, each in enumerate(values)
            )
            compare = context.get_function(beats, types.boolean(kind, kind))
            for other in others:
                best = builder.select(compare(builder, (other, best)), other, best)
            return best

        return kind(types.StarArgTuple.from_types(values)), build

    return extreme


@intrinsic
def _whole(_: Any, value: Any) -> Any:
    kind = value if isinstance(value, types.Integer) else types.intp
    return kind(value), lambda context, builder, signature, args: context.cast(builder, args[0], value, kind)


_STAND_INS = {id(min): _extreme(operator.lt), id(max): _extreme(operator.gt), id(int): _whole}
"""numba's own are functions, which it would compile for each combination of types. These take only numbers."""


@cache
def quick_typing(usual: Any) -> Any:
    """A typing context that remembers its answers. numba asks about every operation in a kernel several times."""
    quick = copy.copy(usual)

    @cache
    def signature(function: Any, args: tuple[Any, ...]) -> Any:
        if isinstance(function, types.Dispatcher):
            # A kernel would be compiled again for each constant that it is given.
            args = tuple(map(types.unliteral, args))
        return usual.resolve_function_type(function, args, {})

    quick.resolve_function_type = lambda function, args, kws: (
        usual.resolve_function_type(function, args, kws) if kws else signature(function, tuple(args))
    )
    quick.resolve_setitem = cache(usual.resolve_setitem)
    quick.resolve_value_type = lambda value: usual.resolve_value_type(_STAND_INS.get(id(value), value))
    return quick

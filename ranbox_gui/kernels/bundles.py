"""Passes the named tuples of `layout` between kernels as one value each.

numba would take them apart at every call, into some hundreds of numbers, which is slow to compile.
"""

from typing import Any

from numba import types
from numba.extending import models, register_model, typeof_impl

from ranbox_gui.kernels.layout import ClimbSpace, GrowSpace, Index, Rules, SeedSpace, Tally


class Bundle(types.NamedTuple):
    pass


@register_model(Bundle)
class _BundleModel(models.TupleModel):
    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _type_of(value: Any, context: Any) -> Bundle:
    return Bundle([typeof_impl(each, context) for each in value], type(value))


for _kind in (Index, Rules, Tally, ClimbSpace, GrowSpace, SeedSpace):
    typeof_impl.register(_kind, _type_of)

"""Passes the named tuples of the layouts to kernels by address. A kernel reads their fields by name, and makes none.

numba would copy one at every call and assignment, as some hundreds of numbers, which is slow to compile.
"""

import zlib
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from ranbox_gui.kernels.layout import ClimbSpace, GrowSpace, Index, Rules, SeedSpace, Tally
from ranbox_gui.kernels.peak_layout import PeakGrid, PeakSpace, PeakTerms

_WORD = ir.IntType(64)


class Bundle(types.Type):
    """Its fields are arrays, numbers and other bundles. They lie one after another, each in whole words."""

    def __init__(self, kind: str, fields: dict[str, Any]) -> None:
        self.fields, self.starts, self.words = fields, {}, 0
        for name, each in fields.items():
            self.starts[name] = self.words
            self.words += _words(each)
        # The name goes into every symbol, so it is short.
        super().__init__(f"{kind}_{zlib.crc32(str(fields).encode()):x}")


def _words(kind: Any) -> int:
    if isinstance(kind, Bundle):
        return kind.words
    if isinstance(kind, types.Array):
        # numba's `arystruct_t`: two owners, two sizes, the data, and a length and a stride for each axis.
        return int(5 + 2 * kind.ndim)
    if isinstance(kind, types.Integer | types.Float | types.Boolean):
        return 1
    raise TypeError(f"A bundle cannot hold {kind}.")


@register_model(Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        super().__init__(manager, bundle, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, name: str) -> Any:
        return bundle.fields.get(name)


def _address(context: Any, builder: Any, bundle: Bundle, start: Any, name: str) -> Any:
    kind, address = bundle.fields[name], builder.gep(start, [_WORD(bundle.starts[name])], True)
    if isinstance(kind, Bundle):
        return address
    return builder.bitcast(address, context.get_value_type(kind).as_pointer())


@lower_getattr_generic(Bundle)
def _field(context: Any, builder: Any, bundle: Bundle, start: Any, name: str) -> Any:
    address = _address(context, builder, bundle, start, name)
    if isinstance(bundle.fields[name], Bundle):
        return address
    # The last number tells LLVM that no store changes a field, so that it need not be read again.
    value, node = builder.load(address), builder.module.add_metadata
    kind = node(["field", node(["bundles"]), _WORD(0)])
    value.set_metadata("tbaa", node([kind, kind, _WORD(0), _WORD(1)]))
    return value


def _fill(bundle: Bundle, source: Any, start: Any, c: Any) -> Any:
    """Copies the fields of a Python tuple to `start`, and returns whether that failed."""
    failed = cgutils.false_bit
    for place, (name, kind) in enumerate(bundle.fields.items()):
        item, address = (
            c.pyapi.tuple_getitem(source, place),
            _address(c.context, c.builder, bundle, start, name),
        )
        if isinstance(kind, Bundle):
            is_error = _fill(kind, item, address, c)
        elif isinstance(kind, types.Array):
            status = c.pyapi.numba_array_adaptor(item, c.builder.bitcast(address, cgutils.voidptr_t))
            is_error = cgutils.is_not_null(c.builder, status)
        else:
            native = c.unbox(kind, item)
            is_error = native.is_error
            c.builder.store(native.value, address)
        failed = c.builder.or_(failed, is_error)
    return failed


@unbox(Bundle)
def _unbox(bundle: Bundle, source: Any, c: Any) -> NativeValue:
    start = cgutils.alloca_once(c.builder, _WORD, bundle.words)
    return NativeValue(start, is_error=_fill(bundle, source, start, c))


def _type_of(value: Any, context: Any) -> Bundle:
    fields = {name: typeof_impl(each, context) for name, each in value._asdict().items()}
    return Bundle(type(value).__name__, fields)


for _kind in (Index, Rules, Tally, ClimbSpace, GrowSpace, SeedSpace, PeakGrid, PeakTerms, PeakSpace):
    typeof_impl.register(_kind, _type_of)

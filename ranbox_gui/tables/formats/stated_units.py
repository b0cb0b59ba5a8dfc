"""The units that Parquet, Feather and HDF5 files state beside their columns."""

import re
from contextlib import suppress
from dataclasses import replace
from html import unescape
from typing import Any

import numpy as np
import pyarrow as pa

from ranbox_gui.tables.formats.arrays import Field, text, texts
from ranbox_gui.tables.units import plain_unit, readable_unit, unit_of_field

_VOTABLE_FIELD = re.compile(r"""<(?:\w+:)?FIELD\b(?:"[^"]*"|'[^']*'|[^>"'])*>""")
_ATTRIBUTE = re.compile(r"""(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")


def _from_astropy(lines: list[str]) -> dict[str, str]:
    """astropy describes a table's columns in YAML. Its own reader of that is a safe one."""
    from astropy.table.meta import YamlParseError, get_header_from_yaml

    # The values can be read without the description, so a damaged one is passed over.
    with suppress(YamlParseError, LookupError, TypeError, AttributeError):
        columns = get_header_from_yaml(lines)["datatype"]
        return {str(each["name"]): readable_unit(each.get("unit")) for each in columns}
    return {}


def _from_votable(document: str) -> dict[str, str]:
    """VOParquet keeps a VOTable without rows among the file's metadata."""
    fields = (
        {key: unescape(double or single) for key, double, single in _ATTRIBUTE.findall(tag)}
        for tag in _VOTABLE_FIELD.findall(document)
    )
    return {each.get("name", ""): readable_unit(each.get("unit")) for each in fields}


def in_schema(schema: pa.Schema) -> list[str]:
    """The unit of each field of a Parquet or Feather file."""
    stated = schema.metadata or {}
    units = _from_votable(text(stated.get(b"IVOA.VOTable-Parquet.content", "")))
    if b"table_meta_yaml" in stated:
        units |= _from_astropy(text(stated[b"table_meta_yaml"]).splitlines())
    return [unit_of_field(field) or units.get(field.name, "") for field in schema]


def _attribute(dataset: Any) -> list[str]:
    """The CF conventions and NeXus call the attribute `units`. It may list one for each column."""
    for key in ("units", "unit"):
        with suppress(KeyError, OSError, TypeError):
            values = np.ravel(dataset.attrs[key]).tolist()
            return [plain_unit(each) if isinstance(each, str | bytes) else "" for each in values]
    return []


def of_datasets(fields: list[Field], description: Any) -> list[Field]:
    """Fields of HDF5 datasets with their units. `description` is the dataset in which astropy keeps those, if any."""
    described = {} if description is None else _from_astropy(texts(description))
    stated = {key: _attribute(array) for key, array in {id(f.array): f.array for f in fields}.items()}

    def unit(field: Field, place: int) -> str:
        units = stated[id(field.array)]
        if len(stated) == 1 and len(units) == len(fields):
            return units[place]
        return units[0] if len(units) == 1 else described.get(field.member or "", "")

    return [replace(field, unit=unit(field, place)) for place, field in enumerate(fields)]

"""Units are read from the files that state them, and rows are handed on with theirs."""

from datetime import UTC, datetime

import h5py
import numpy as np
import pyarrow as pa
import pytest
from astropy import units
from astropy.io import fits, votable
from astropy.table import Table
from pyarrow import parquet

from ranbox_gui import InputError, read_table
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.writers import write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.from_python import as_table

STARS = Table({"pm": [1.5, -2, 3] * (units.mas / units.yr), "flux": np.eye(3, 2) * units.Jy, "n": [4, 5, 7]})
UNITS = {"pm": "mas/yr", "flux[0]": "Jy", "flux[1]": "Jy"}


def units_of(table):
    return {column.name: column.unit for column in table.columns if column.unit}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("t.fits", {}),
        ("t.vot", {"format": "votable"}),
        ("t.ecsv", {}),
        ("t.parquet", {}),
        ("t.h5", {"path": "stars", "serialize_meta": True}),
    ],
)
def test_units_are_read_from_what_astropy_writes(tmp_path, name, options):
    STARS.write(tmp_path / name, **options)
    assert units_of(read_table(tmp_path / name)) == UNITS


def test_units_are_read_from_attributes_a_votable_in_parquet_and_python(tmp_path):
    with h5py.File(tmp_path / "t.h5", "w") as file:
        file.create_dataset("mass", data=[1.0, 2.0]).attrs["units"] = "GeV"
        file.create_dataset("count", data=[1, 5])
    assert units_of(read_table(tmp_path / "t.h5")) == {"mass": "GeV"}
    described = {"IVOA.VOTable-Parquet.content": '<FIELD unit="km.s**-1" datatype="double" name="v"/>'}
    parquet.write_table(pa.table({"v": [1.0, 2.0]}, metadata=described), tmp_path / "t.parquet")
    assert units_of(read_table(tmp_path / "t.parquet")) == {"v": "km/s"}
    assert units_of(as_table(STARS["pm", "n"])) == {"pm": "mas/yr"}


def test_a_line_of_units_survives_shaping_and_stacking_unless_the_files_disagree(tmp_path):
    for name, unit in (("a", "mas"), ("b", "arcsec")):
        (tmp_path / f"{name}.tsv").write_text(
            f'RA;V;Plx;Sp\n"h:m:s";mag;{unit};\n--------;---;---;--\n01 00 00;9.1;3.5;F5\n02 30 00;8.2;1.5;K3\n'
        )
    shaped = read_table(tmp_path / "a.tsv", where="V > 9", compute={"d": "1000 / Plx"})
    assert units_of(shaped) == {"RA": "deg", "V": "mag", "Plx": "mas"}
    stacked = read_table(tmp_path / "*.tsv")
    assert units_of(stacked) == {"RA": "deg", "V": "mag"}
    assert "'Plx' in different units, mas and arcsec" in " ".join(stacked.notices)


@pytest.mark.parametrize("suffix", [".fits", ".vot", ".ecsv", ".parquet"])
def test_rows_come_back_with_their_blanks_text_dates_truths_and_units(tmp_path, suffix):
    given = {
        "# note": ["#1 <a> & \"b\", 'c'", None, "Ångström"],
        "pm": [0.1 + 0.2, None, -np.inf],
        "single": pa.array([1.1, 2e-30, None], pa.float32()),
        "id": [-(2**63), None, 598694977656708225],
        "small": pa.array([-128, 1, None], pa.int8()),
        "flag": [True, None, False],
        "when": [datetime(2024, 2, 29, 1, 2, 3, 456789), None, datetime(1950, 1, 1)],
        "zoned": [None, datetime(2024, 1, 1, 12, tzinfo=UTC), datetime(2024, 1, 2, tzinfo=UTC)],
    }
    table = as_table(pa.table(given)).with_units({"pm": "mas/yr", "small": "widgets"})
    path = tmp_path / f"members{suffix}"
    write_table(rows_table(table, np.arange(3)), path, Monitor())
    back = read_table(path)
    for column in table.columns:
        read = back.column(column.name)
        assert (read.kind, read.unit, read.is_zoned) == (column.kind, column.unit, column.is_zoned), (
            column.name
        )
        assert read.data.cast(column.data.type).to_pylist() == column.data.to_pylist(), column.name
    if suffix == ".fits":
        with fits.open(path) as written:
            written.verify("exception")
            assert written[1].header["TUNIT2"] == "mas yr-1"
    if suffix == ".vot":
        assert votable.parse_single_table(path).fields[1].unit == units.mas / units.yr
    write_table(rows_table(table, np.arange(0)), path, Monitor())
    with pytest.raises(InputError, match="no rows"):
        read_table(path)


def test_what_a_format_cannot_hold_is_respelled_or_refused(tmp_path):
    write_table(pa.table({"Δη": [1.5, 2], "é": [1, 3], "e": [2, 5]}), tmp_path / "t.fits", Monitor())
    assert read_table(tmp_path / "t.fits").names == ["Deltaeta", "e", "e (2)"]
    with pytest.raises(InputError, match="999 columns"):
        write_table(pa.table({f"c{n}": [1] for n in range(1000)}), tmp_path / "t.fits", Monitor())
    with pytest.raises(InputError, match="'a' holds control characters"):
        write_table(pa.table({"a": ["\x01"]}), tmp_path / "t.vot", Monitor())

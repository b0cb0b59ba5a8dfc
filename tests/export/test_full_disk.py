import zipfile

import numpy as np
import openpyxl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

from ranbox_gui import InputError
from ranbox_gui.export.figures import save_figure
from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.monitor import Monitor

TABLE = pa.table({"x": np.random.default_rng(0).random(2000)})


def drawing():
    figure = Figure(figsize=(2, 2))
    figure.subplots().plot(TABLE["x"])
    return figure


@pytest.mark.parametrize("suffix", [*WRITERS, ".pdf", ".svg", ".png"])
def test_a_full_disk_is_reported_and_leaves_the_old_file(tmp_path, suffix):
    resource = pytest.importorskip("resource")
    path = tmp_path / f"t{suffix}"

    def write():
        return write_table(TABLE, path, Monitor()) if suffix in WRITERS else save_figure(drawing, path)

    write()
    before, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    for room in (100, len(before) // 2):
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, limits[1]))
        try:
            with pytest.raises(InputError, match="Cannot write"):
                write()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)


def test_a_sheet_may_be_larger_than_a_plain_zip_file_holds(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 20_000)
    write_table(TABLE, tmp_path / "t.xlsx", Monitor())
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").active.max_row == len(TABLE) + 1

"""One small table in every format that can be written, for the self-test to open."""

import gzip
import zipfile
from pathlib import Path

import h5py
import hdf5plugin
import numpy as np
import pyarrow as pa
from pyarrow import feather

from ranbox_gui.export.writers import WRITERS, write_table
from ranbox_gui.monitor import Monitor

_OPEN_DOCUMENT = "urn:oasis:names:tc:opendocument:xmlns"


def _write_ods(values: np.ndarray, path: Path) -> None:
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in values)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content xmlns:office="{_OPEN_DOCUMENT}:office:1.0" '
            f'xmlns:table="{_OPEN_DOCUMENT}:table:1.0">'
            f'<table:table table:name="data">{rows}</table:table></office:document-content>',
        )


def write_samples(values: np.ndarray, folder: Path) -> list[Path]:
    """`values` is (rows, 2), and `folder` is empty."""
    columns = {"a": values[:, 0].copy(), "b": values[:, 1].copy()}
    for suffix in WRITERS:
        write_table(pa.table(columns), folder / f"sample{suffix}", Monitor())
    text = "".join(f"{a},{b}\n" for a, b in values)
    (folder / "sample.csv.gz").write_bytes(gzip.compress(f"длина,ширина\n{text}".encode("cp1251")))
    (folder / "sample.arff").write_text(f"@relation r\n@attribute a real\n@attribute b real\n@data\n{text}")
    feather.write_feather(pa.table(columns), folder / "sample.feather")
    np.save(folder / "sample.npy", values)
    np.savez(folder / "sample.npz", a=columns["a"], b=columns["b"])
    _write_ods(values, folder / "sample.ods")
    with h5py.File(folder / "sample.h5", "w") as file:
        file.create_dataset("data", data=values, **hdf5plugin.Blosc())
    return sorted(folder.iterdir())

"""Brings the data of a saved analysis from each earlier format to the next."""

from collections.abc import Callable
from typing import Any

Data = dict[str, Any]


def _run_from_1(run: Data) -> None:
    leading = [*run["findings"], *run["edits"]]
    members = [member for finding in run["findings"] for member in finding.get("members", ())]
    in_order = [*leading, *(run["boxes"] if "boxes" in run else run["findings"]), *members]
    run["marks"] = {place: box["mark"] for place, box in enumerate(in_order) if "mark" in box}
    run["recipe"], run["plan"] = {key: run.pop(key) for key in ("columns", "cvr", "pca")}, None

    def rename(box: Data) -> None:
        box["objective"] = box.pop("yardstick")
        for cut in box["cuts"]:
            cut["values"] = cut.pop("among", None)
        for member in box.get("members", ()):
            rename(member)

    for box in (*leading, *run.get("boxes", ())):
        rename(box)


def _from_1(data: Data) -> None:
    for run in data["runs"]:
        _run_from_1(run)


def _from_2(data: Data) -> None:
    # Marked rows were saved as row numbers alone, with nothing to recognise the rows by.
    data["marked_rows"] = None


_STEPS: dict[int, Callable[[Data], None]] = {1: _from_1, 2: _from_2}
FORMAT = len(_STEPS) + 1


def migrate(data: Data) -> Data:
    for version in range(int(data["version"]), FORMAT):
        _STEPS[version](data)
    return data

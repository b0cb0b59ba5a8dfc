"""Brings the data of a saved analysis from each earlier format to the next."""

import re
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


def _weights_from_2(options: Data, roles: Data) -> None:
    """Weights were options of What is new?, and were used only where they were named."""
    weight, is_new = options.pop("weight", None), options.get("method") == "new"
    if is_new and weight in roles["roles"]:
        roles["roles"][weight] = "weight"
    theirs = options.get("reference_weight") or (weight if options.get("reference_where") else None)
    options["reference_weight"] = theirs if is_new and theirs else ""


def _taken(data: Data, *keys: str) -> Data:
    return {key: data.pop(key) for key in keys if data.get(key) is not None}


def _box_from_2(box: Data) -> None:
    """What each question added was spread among a box's own fields."""
    if counts := _taken(box, "n_reference", "weight_in", "n_effective"):
        box["counts"] = {"kind": "reference", **counts}
    elif counts := _taken(box, "n_known"):
        box["counts"] = {"kind": "known", **counts}
    elif counts := _taken(box, "n_unusual"):
        box["counts"] = {"kind": "unusual", **counts}
    if apart := box.pop("apart", None):
        box["reason"] = {"kind": "apart", **apart}
    box["label"] = _taken(box, "n_signal", "efficiency", "gain") or None
    if held_out := box.get("held_out"):
        box["held_out"] = {
            "n_in": held_out[0],
            "n_expected": held_out[1],
            "p": box["p_holdout"],
        }
    for member in box.get("members", ()):
        _box_from_2(member)


def _remarks_from_2(remarks: Data) -> None:
    if recovery := remarks.get("recovery"):
        remarks["facts"] = {"kind": "recovery", "recovered": recovery[0], "known": recovery[1]}
    elif remarks.get("shifted"):
        remarks["facts"] = {"kind": "shifts", "columns": remarks["shifted"]}
    elif remarks.get("relations"):
        remarks["facts"] = {"kind": "relations", "relations": remarks["relations"]}


def _run_from_2(run: Data) -> None:
    _remarks_from_2(remarks := run.get("remarks", {}))
    for box in (*run["findings"], *run["edits"], *run.get("boxes", ()), *remarks.get("thinned", ())):
        _box_from_2(box)
    _weights_from_2(run["options"], run["table"])
    if run["options"].get("method") == "new":
        run["options"]["uncertainty"] = 0.0  # The reference was taken to be exact.
    if run["reference"] is None and not run["options"].get("reference_where"):
        run["options"]["reference_weight"] = None
    for search in run["plan"]["searches"] if run["plan"] else ():
        for scan in search["scans"]:
            scan["method"] = {
                k: v for k, v in scan["method"].items() if k not in ("weight", "reference_weight")
            }


def _clues_to_reading(table: Data, data: Data) -> Data:
    """What the file shows of how one of its tables was read, for `migrated_readings.py`."""
    notices = "\n".join(notice for run in data["runs"] for notice in run["notices"])
    notices = notices.replace("UTF-8 with stray bytes replaced", "utf-8-replace")
    roles = data["table"]["roles"] if table is data["tables"][0] else {}
    return {
        "encodings": list(dict.fromkeys(re.findall(r"The text is read as (\S+), since", notices))),
        "text": table.pop("text", None),
        "names": list(roles) or None,
        "numeric": [name for name in roles if roles[name] == "search" and not data["table"].get("mixed")],
    }


def _from_2(data: Data) -> None:
    for table in data["tables"]:
        if "read" in table:
            table["earlier"] = _clues_to_reading(table, data)
            table["read"] = {"mixed": False, **table["read"], "edition": 2}
    for roles in (data["table"], *(run["table"] for run in data["runs"])):
        roles |= {"accounts": [], "has_chosen_accounts": False}
    for run in data["runs"]:
        _run_from_2(run)
    if isinstance(options := data["view"].get("options"), dict):
        _weights_from_2(options, data["table"])
        options["reference_weight"] = options["reference_weight"] or None
    # Marked rows were saved as row numbers alone, with nothing to recognise the rows by.
    data["marked_rows"] = None


_STEPS: dict[int, Callable[[Data], None]] = {1: _from_1, 2: _from_2}
FORMAT = len(_STEPS) + 1


def migrate(data: Data) -> Data:
    for version in range(int(data["version"]), FORMAT):
        _STEPS[version](data)
    return data

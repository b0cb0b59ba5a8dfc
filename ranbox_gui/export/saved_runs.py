"""A run as plain data in a saved analysis, and back. Reading converts every value, so a wrong one raises."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

import numpy as np

from ranbox_gui.export.analysis import Mark, Run
from ranbox_gui.export.plain_data import cut_data, pca_data
from ranbox_gui.export.saved_tables import roles_data, with_saved_roles
from ranbox_gui.searches.boxes import Box, Cut, Edge, Yardstick
from ranbox_gui.searches.options import Options, checked_null
from ranbox_gui.searches.result import Record, Toys
from ranbox_gui.space.cvr import CvrReport, Removal
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.space.space import Recipe
from ranbox_gui.tables.table import Table

Data = Mapping[str, Any]
_BACKGROUNDS = ("volume", "sidebands", "correlated", "reference", "unusual", "groups")
_ALWAYS: dict[str, Callable[[Any], Any]] = {
    "score": float,
    "n_in": int,
    "n_expected": float,
    "volume": float,
    "background": str,
    "search": str,
    "copy": int,
}
_SOMETIMES: dict[str, Callable[[Any], Any]] = {
    "n_unusual": int,
    "n_signal": int,
    "efficiency": float,
    "gain": float,
    "trial": int,
    "raw_score": float,
    "held_out": lambda pair: (int(pair[0]), float(pair[1])),
    "p_global": float,
    "p_holdout": float,
}


def _box_data(box: Box, run: Run) -> dict[str, Any]:
    data = {name: getattr(box, name) for name in _ALWAYS | _SOMETIMES if getattr(box, name) is not None}
    data |= {
        "cuts": list(map(cut_data, box.cuts)),
        "subspace": box.subspace,
        "yardstick": vars(box.yardstick),
    }
    if box.members:
        data["members"] = [_box_data(member, run) for member in box.members]
    return data | ({"mark": vars(run.mark(box))} if run.mark(box) != Mark() else {})


def _edge(value: Any) -> Edge:
    return (
        None if value is None else datetime.fromisoformat(value) if isinstance(value, str) else float(value)
    )


def _texts(values: Any) -> tuple[str, ...]:
    return tuple(map(str, values))


def _scores(data: Data) -> dict[str, float]:
    return {str(scan): float(score) for scan, score in data.items()}


def _read_box(data: Data, marks: dict[object, Mark]) -> Box:
    stick = data["yardstick"]
    background = _BACKGROUNDS[_BACKGROUNDS.index(stick["background"])]
    box = Box(
        cuts=tuple(
            Cut(
                str(c["column"]),
                _edge(c["low"]),
                _edge(c["high"]),
                _texts(c["among"]) if "among" in c else None,
            )
            for c in data["cuts"]
        ),
        subspace=_texts(data["subspace"]),
        yardstick=Yardstick(
            background, str(stick["statistic"]), float(stick["regulariser"]), int(stick["unusual"])
        ),
        members=tuple(_read_box(member, marks) for member in data.get("members", ())),
        **{name: kind(data[name]) for name, kind in _ALWAYS.items()},
        **{name: kind(data[name]) for name, kind in _SOMETIMES.items() if name in data},
    )
    if mark := data.get("mark"):
        marks[box.identity] = Mark(bool(mark["starred"]), str(mark["name"]), str(mark["note"]))
    return box


def _read_recipe(data: Data) -> Recipe:
    cvr, pca = data["cvr"], data["pca"]
    if cvr is not None:
        removed = (
            Removal(str(r["column"]), str(r["partner"]), float(r["correlation"])) for r in cvr["removed"]
        )
        cvr = CvrReport(tuple(removed), float(cvr["largest_before"]), float(cvr["largest_after"]))
    if pca is not None:
        names, components = _texts(pca["columns"]), _texts(pca["components"])
        shapes = {
            "mean": len(names),
            "scale": len(names),
            "loadings": (len(components), len(names)),
            "explained": len(components),
        }
        pca = PcaReport(
            names, components, *(np.array(pca[key], float).reshape(s) for key, s in shapes.items())
        )
    return Recipe(_texts(data["columns"]), cvr, pca)


def run_data(run: Run, reference: int | None) -> dict[str, Any]:
    record, recipe = run.record, run.record.recipe
    boxes = {"findings": record.findings, "boxes": record.boxes, "edits": run.edits}
    if record.boxes == record.findings:
        del boxes["boxes"]
    return {
        "options": vars(record.options),
        "table": roles_data(record.table),
        "reference": reference,
        "toys": record.toys and vars(record.toys),
        "columns": recipe.columns,
        "cvr": recipe.cvr and dataclasses.asdict(recipe.cvr),
        "pca": recipe.pca and pca_data(recipe.pca),
        **{
            name: getattr(record, name)
            for name in ("seconds", "subspaces", "complete", "notices", "scores", "best_scores")
        },
        **{name: [_box_data(box, run) for box in listed] for name, listed in boxes.items()},
    }


def read_run(data: Data, tables: list[Table]) -> Run:
    marks: dict[object, Mark] = {}
    lists = data.get("boxes", data["findings"]), data["findings"], data["edits"]
    boxes, findings, edits = (tuple(_read_box(box, marks) for box in listed) for listed in lists)
    toys = data["toys"]
    record = Record(
        boxes,
        findings,
        float(data["seconds"]),
        int(data["subspaces"]),
        bool(data["complete"]),
        _texts(data["notices"]),
        Options(**data["options"] | {"scheduler": None}),
        with_saved_roles(tables[0], data["table"]),
        None if data["reference"] is None else tables[data["reference"]],
        _read_recipe(data),
        {
            str(name): (list(map(float, edges)), list(map(int, counts)))
            for name, (edges, counts) in data["scores"].items()
        },
        _scores(data["best_scores"]),
        toys and Toys(checked_null(toys["null"]), tuple(map(_scores, toys["best_scores"]))),
    )
    return Run(record, edits, marks)

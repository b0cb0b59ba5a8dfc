"""Tables and results as the JSON that `ranbox` prints. Programs rely on these keys."""

import dataclasses
from datetime import datetime
from typing import Any

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.cut import Cut, Edge
from ranbox_gui.display import rule_figures, shelves, verdicts
from ranbox_gui.display.ordering import FOUND, in_order
from ranbox_gui.inference.p_values import NullDistribution
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.result import Result
from ranbox_gui.space.pca import PcaReport
from ranbox_gui.tables.table import Table

_REVIEWED = 200


def table_data(table: Table) -> dict[str, Any]:
    columns = [{"name": c.name, "kind": c.kind, "role": c.role, "missing": c.missing} for c in table.columns]
    parts = list(table.origin.parts) if table.origin else []
    return {
        "rows": table.rows,
        "columns": columns,
        "time": table.time and table.time.name,
        "accounts": [c.name for c in table.accounts],
        "amount": table.amount and table.amount.name,
        "behaviour": {c.name: c.formula for c in table.behaviour_columns},
        "parts": parts,
        "notices": list(table.notices),
    }


def _edge(edge: Edge) -> float | str | None:
    return edge.isoformat() if isinstance(edge, datetime) else edge


def cut_data(cut: Cut) -> dict[str, Any]:
    values, excluded = (None if each is None else list(each) for each in (cut.values, cut.excluded))
    interval = {"low": _edge(cut.low), "high": _edge(cut.high)}
    sets = {"values": values, "missing": cut.missing, "excluded": excluded}
    return {"column": cut.column, **interval, **sets, "code": cut.code}


def box_data(box: Box, result: Result) -> dict[str, Any]:
    return {
        "score": box.score,
        "n_in": box.n_in,
        "amount": box.amount,
        "n_expected": box.n_expected,
        "n_expected_error": box.n_expected_error,
        "background": box.background,
        "search": box.search,
        "against": background_of(box).against,
        "also_found_by": list(box.also_found_by),
        "shelf": box.shelf,
        "reason": shelves.reason(box) or None,
        "n_by_chance": box.n_by_chance,
        "stands_out": box.stands_out,
        "n_unusual": box.n_unusual,
        **{name: getattr(box, name) for name in ("n_reference", "weight_in", "n_effective", "n_known")},
        "n_signal": box.n_signal,
        "efficiency": box.efficiency,
        "gain": box.gain,
        "p_global": box.p_global,
        "p_holdout": box.p_holdout,
        "held_out": box.held_out and {"n_in": box.held_out.n_in, "n_expected": box.held_out.n_expected},
        "verdict": verdicts.verdict(box, result),
        "cuts": [cut_data(cut) for cut in box.cuts],
    }


def pca_data(pca: PcaReport) -> dict[str, Any]:
    arrays = {name: getattr(pca, name).tolist() for name in ("mean", "scale", "loadings", "explained")}
    return {"columns": list(pca.columns), "components": list(pca.components), **arrays}


def toys_data(result: Result) -> dict[str, Any] | None:
    if result.toys is None or not result.toys.best_scores:
        return None
    null = NullDistribution(result.toys.best_scores, result.best_scores)
    p = null.p_value(null.observed)
    return {
        "null": result.toys.null,
        "count": p.count,
        "as_high": p.as_high,
        "p": p.value,
        "interval": list(p.interval),
        "sigma": p.sigma,
        "is_bound": p.is_bound,
        "p_extrapolated": null.extrapolated(null.observed),
    }


def review_data(result: Result, most: int) -> list[dict[str, Any]]:
    scores, places = result.row_scores(Monitor()), result.review_order(Monitor())[:most]
    if scores is None:
        return []
    numbers = result.table.source_rows(result.space.rows[places]) + 1
    return [
        {"row": row, "likeness": score}
        for row, score in zip(numbers.tolist(), scores[places].tolist(), strict=True)
    ]


def result_data(result: Result, order: str = FOUND) -> dict[str, Any]:
    cvr, pca, facts = result.space.cvr, result.space.pca, result.remarks.facts
    tested = rule_figures.as_found(result)
    return {
        "rows": result.rows,
        "seconds": result.seconds,
        "complete": result.complete,
        "subspaces": result.subspaces,
        "signal_rich": result.signal_rich,
        "notices": [*result.table.notices, *result.notices],
        "toys": toys_data(result),
        "holdout": result.options.holdout,
        "cvr": cvr and dataclasses.asdict(cvr),
        "pca": pca and pca_data(pca),
        "boxes": [box_data(box, result) for box in result.boxes],
        "findings": [
            {"number": number, **box_data(box, result)} for number, box in in_order(result.findings, order)
        ],
        "thinned": [box_data(box, result) for box in result.thinned],
        "set_aside": [
            {"column": each.column, "reason": each.words, "is_news": each.is_news}
            for each in result.space.sample.differences
        ],
        # These keys are always there, and the question that was asked fills in its own.
        "relations": [],
        "shifted": [],
        "recovery": None,
        **(facts.as_json() if facts else {}),
        "rule_set": tested and tested.as_json(),
        "review": review_data(result, _REVIEWED),
    }

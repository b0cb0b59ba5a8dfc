"""A result as a short table, for a terminal or a notebook."""

import html
from collections.abc import Sequence
from typing import Any

from ranbox_gui.backgrounds.registry import background_of
from ranbox_gui.cuts.box import Box
from ranbox_gui.display import rule_figures, verdicts, wording
from ranbox_gui.phrases import counted, money, printable, shortened
from ranbox_gui.searches.result import Record, Result

_SHOWN, _LINE = 5, 110
_MEASURES = (
    "shelf",
    "score",
    "n_in",
    "amount",
    "n_expected",
    "n_expected_error",
    "n_by_chance",
    "n_reference",
    "weight_in",
    "n_known",
    "n_signal",
    "efficiency",
    "gain",
    "p_global",
    "p_holdout",
)


def box_columns(boxes: Sequence[Box], record: Record) -> dict[str, list[Any]]:
    """The boxes as columns of a table, without the measures that no box has."""
    columns: dict[str, list[Any]] = {
        "against": [background_of(box).against for box in boxes],
        "statistic": [wording.symbol(box) for box in boxes],
        **{name: [getattr(box, name) for box in boxes] for name in _MEASURES},
        "verdict": [verdicts.verdict(box, record) for box in boxes],
        "cuts": ["; ".join(wording.rule_lines(box, record)) for box in boxes],
    }
    return {
        name: values for name, values in columns.items() if not boxes or any(v is not None for v in values)
    }


def _heading(result: Result) -> list[str]:
    found = counted(len(result.findings), "finding")
    tested = rule_figures.as_found(result)
    return [
        f"{found}. {wording.run_summary(result)}",
        *wording.changed_columns(result),
        verdicts.headline(result),
        *([f"Together, on rows that did not choose them: {tested.total.words}."] if tested else []),
    ]


def _worth(box: Box) -> str:
    return "" if box.amount is None else f"Worth {money(box.amount)}. "


def as_text(result: Result) -> str:
    shown = enumerate(result.findings[:_SHOWN], 1)
    lines = [f"{rank}. {_worth(box)}{wording.sentence(box)}" for rank, box in shown]
    notices = [f"{counted(len(result.notices), 'notice')}: see .notices"] if result.notices else []
    return "\n".join(printable(shortened(line, _LINE)) for line in (*_heading(result), *lines, *notices))


def as_html(result: Result) -> str:
    def line(tag: str, *cells: Sequence[str]) -> str:
        texts = ("<br>".join(map(html.escape, cell)) for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{text}</{tag}>' for text in texts) + "</tr>"

    lines = [line("th", [""], ["Finding"], ["Cuts"], ["Chance?"])] + [
        line(
            "td",
            [str(rank)],
            [_worth(box) + wording.headline(box)],
            list(map(str, box.cuts)),
            [verdicts.verdict(box, result)],
        )
        for rank, box in enumerate(result.findings[:_SHOWN], 1)
    ]
    before, after = (
        "".join(f"<p>{html.escape(t)}</p>" for t in each) for each in (_heading(result), result.notices)
    )
    return f"{before}<table>{''.join(lines)}</table>{after}"

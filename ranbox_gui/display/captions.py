"""A figure's title and caption. A p-value must mean the same to someone who sees nothing but the figure."""

from ranbox_gui.backgrounds.registry import nulls
from ranbox_gui.cuts.box import BY_HAND, Box
from ranbox_gui.display import verdicts, wording
from ranbox_gui.phrases import counted
from ranbox_gui.searches.result import Record, Result


def finding_title(result: Result, box: Box, name: str) -> str:
    made = ""
    if box.copy:
        made = " (drawn by hand)" if box.search == BY_HAND else " (edited)"
    return f"{name or result.table.name}{made}: {wording.headline(box)}"


def _toys(record: Record) -> str:
    assert record.toys is not None
    return (
        f"Check: {counted(len(record.toys.best_scores), 'pseudo-experiment')} of the whole search, so that p is "
        f"global and allows for looking elsewhere. Background: {nulls()[record.toys.null].null_words}."
    )


def box_caption(box: Box, record: Record) -> str:
    sentences = [verdicts.explanation(box, record)]
    if box.copy or box.is_background:
        return sentences[0]
    if box.p_global is not None and record.toys and not record.toys.wanted:
        sentences.append(_toys(record))
    if box.held_out and record.options.holdout:
        sentences.append(
            "Held-out check: the box was fixed on half of the rows and counted in the other half, without "
            "pseudo-experiments. Its local p is multiplied by the number of boxes tested, which makes it global. "
            f"Background: {nulls()[record.options.holdout].null_words}."
        )
    return " ".join(sentences)


def significance_caption(record: Record, drawn: int) -> str:
    """`drawn` is the number of pseudo-experiments in the plot."""
    if record.toys is None or record.toys.wanted:
        return verdicts.headline(record)
    sentences = [*verdicts.summary(record)[1:2], _toys(record)]
    if unscored := len(record.toys.best_scores) - drawn:
        sentences.append(f"Not drawn: {counted(unscored, 'pseudo-experiment')} that found no box to score.")
    return " ".join(sentences)

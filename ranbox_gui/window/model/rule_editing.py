"""What ticking a rule, or choosing a stricter or looser set, does to a run's edits and marks."""

from dataclasses import replace

from ranbox_gui.analysis.contents import Mark, Run
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.cuts.box import Box
from ranbox_gui.cuts.rule_set import Rules


def original_of(run: Run, box: Box) -> int:
    """The number of the rule whose place an edited copy of this box takes, or 0 for none."""
    if box.copy or run.record.remarks.rule_set is None:
        return box.original
    return next((n for n, finding in enumerate(run.record.findings, 1) if finding.cuts == box.cuts), 0)


def versions(run: Run) -> list[Rules]:
    """The stricter and looser sets. A rule that the user has edited is the same in all of them."""
    assert run.record.remarks.rule_set is not None
    saved, now = run.record.remarks.rule_set.versions, [box.cuts for box in run.rules]
    is_own = [all(cuts != each[place] for each in saved) for place, cuts in enumerate(now)]
    return [tuple(now[n] if is_own[n] else cuts for n, cuts in enumerate(each)) for each in saved]


def nearest_version(run: Run, shown: int) -> int:
    """The place of the version that is most like the rules now. Among equals, it is the nearest to that `shown`."""
    every, now = versions(run), [box.cuts for box in run.rules]

    def distance(place: int) -> tuple[int, int]:
        return sum(a != b for a, b in zip(every[place], now, strict=True)), abs(place - shown)

    return min(range(len(every)), key=distance)


def ticked(run: Run, number: int, is_ticked: bool) -> Run:
    """Unticking dismisses every form of a rule. Ticking brings back the finding and its last copy."""
    forms = run.forms_of(number)
    changed = (forms[0], forms[-1]) if is_ticked else forms
    marks = dict(run.marks)
    for box in changed:
        marks[box.identity] = replace(run.mark(box), dismissed=not is_ticked)
    return replace(run, marks=marks)


def with_version(run: Run, scorer: Scorer, place: int) -> Run:
    """Each rule that differs in that version becomes an edited copy, which keeps its tick."""
    edits, marks = {box.copy: box for box in run.edits}, dict(run.marks)
    for number, (box, cuts) in enumerate(zip(run.rules, versions(run)[place], strict=True), 1):
        finding, mark = run.record.findings[number - 1], run.mark(box)
        if cuts == box.cuts:
            continue
        has_words = bool(mark.name or mark.note or mark.starred)
        is_spare = len(run.forms_of(number)) == 2 and run.mark(finding).dismissed == mark.dismissed
        if box.copy and cuts == finding.cuts and is_spare and not has_words:
            del edits[box.copy]
            marks.pop(box.identity, None)
            continue
        copy = box.copy or 1 + max(edits, default=0)
        edits[copy] = replace(scorer.measure(cuts, box.objective, box.search), copy=copy, original=number)
        marks[edits[copy].identity] = mark if box.copy else Mark(dismissed=mark.dismissed)
    return replace(run, edits=tuple(edits.values()), marks=marks)

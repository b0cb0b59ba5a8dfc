"""What the checks against chance say, in plain words."""

from ranbox_gui.backgrounds.links.linked import Linked
from ranbox_gui.backgrounds.registry import nulls
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import BY_HAND, SHIFT, Box
from ranbox_gui.inference.p_values import NullDistribution, PValue, sigma_of
from ranbox_gui.inference.toys import PLAINLY_CHANCE
from ranbox_gui.phrases import counted, figure, listed
from ranbox_gui.searches.result import Record, Toys

LEVEL, FEWEST_TOYS = 0.05, 19
UNCHECKED, CHANCE = "unchecked", "consistent with chance"
NOTHING, NOT_CHECKED = "Nothing stands out", "Not checked against chance yet."
NOT_YET = "Not yet checked against chance."
"""This is said of one finding, and `NOT_CHECKED` of a whole run."""
_WITH_LINKS = f"{Linked.null_words} and category links"
_MEANINGS = {
    Volume.null_words: (
        "Chance here means columns that have nothing to do with one another, as in the paper. "
        "Plain correlations exceed that too."
    ),
    Linked.null_words: (
        "Chance here means tables with the same values in each column and the same correlations between "
        "numbers, but no clusters."
    ),
    _WITH_LINKS: (
        "Chance here means tables with the same values and correlations, in which each category also keeps its "
        "usual numbers, categories and blanks, but there are no clusters."
    ),
}


def _words(null: str, has_links: bool, record: Record) -> str:
    """A check that was saved before the null had links must not claim them."""
    is_mixed = any(each.is_category or each.missing for each in record.table.searched) and record.table.mixed
    return _WITH_LINKS if null == Linked.null and has_links and is_mixed else nulls()[null].null_words


def _checked_against(record: Record) -> list[str]:
    words = []
    if record.toys:
        words.append(_words(record.toys.null, record.toys.has_links, record))
    if record.options.holdout:
        has_links = any(box.held_out.has_links for box in record.findings if box.held_out)
        words.append(_words(record.options.holdout, has_links, record))
    return list(dict.fromkeys(words))


def _can_tell(p: float, toys: Toys) -> bool:
    """Whether there are enough toys to reach the level, or so many score as high that more could hardly matter."""
    count = len(toys.best_scores)
    return not toys.wanted and (count >= FEWEST_TOYS or round(p * (count + 1)) > PLAINLY_CHANCE)


def _results(box: Box, record: Record) -> list[tuple[float, str]]:
    """Each check's p-value, and its null in words."""
    found: list[tuple[float, str]] = []
    if box.is_background:
        return found
    if box.p_global is not None and record.toys and _can_tell(box.p_global, record.toys):
        found.append((box.p_global, _words(record.toys.null, record.toys.has_links, record)))
    if box.held_out and record.options.holdout:
        found.append((box.held_out.p, _words(record.options.holdout, box.held_out.has_links, record)))
    return found


def _rests_on_gap(box: Box) -> bool:
    return box.reason is not None and not box.reason.can_be_checked


def _is_lifted(box: Box, record: Record) -> bool:
    """Whether links with categories add to its rows, and a check's null had none: the paper's, or a saved one."""
    lacks_links = any(null in (Volume.null_words, Linked.null_words) for _, null in _results(box, record))
    return lacks_links and box.guide is not None and box.guide.lift > 1


def verdict(box: Box, record: Record) -> str:
    """Where both checks were made against one null, both must reject it."""
    results = _results(box, record)
    rejected = {null for p, null in results if p <= LEVEL} - {null for p, null in results if p > LEVEL}
    if rejected:
        return f"exceeds {' and '.join(each for each in _checked_against(record) if each in rejected)}"
    return CHANCE if results and not _rests_on_gap(box) else UNCHECKED


def is_like_chance(box: Box, record: Record) -> bool:
    """Whether a finding is no more than chance gives: by the checks if they have judged it, or else by its guide."""
    if box.is_background or box.copy:
        return False
    words = verdict(box, record)
    return box.stands_out is False if words == UNCHECKED else words == CHANCE


def is_beyond_chance(box: Box, record: Record) -> bool:
    """Whether a check has found it so."""
    return verdict(box, record) not in (UNCHECKED, CHANCE)


def _own_words(null_words: str) -> str | None:
    return next((each.beyond_null for each in nulls().values() if each.null_words == null_words), None)


def _as_sentence(words: str) -> str:
    if words == UNCHECKED:
        return NOT_YET
    if words == CHANCE:
        return "It could be chance."
    null = words.removeprefix("exceeds ")
    return f"Unlikely to be chance: {_own_words(null) or f'it holds more rows than {null} can explain'}."


def briefly(box: Box, record: Record) -> str:
    words = verdict(box, record)
    return {UNCHECKED: "", CHANCE: "could be"}.get(words, f"no, p ≤ {LEVEL}")


def p_text(p: PValue) -> str:
    if p.is_bound:
        return f"p ≤ {p.value:.2g} (at least {p.sigma:.1f}σ): none of {p.count:,} pseudo-experiments scored as high"
    interval = " to ".join(f"{end:.2g}" for end in p.interval)
    return f"p = {p.value:.2g} ({p.sigma:.1f}σ; 68% interval {interval}): {p.as_high:,} of {p.count:,} scored as high"


def explanation(box: Box, record: Record) -> str:
    if box in record.thinned:
        return "It has thinned out. The checks against chance cover only excesses."
    if box.copy:
        return f"A box that was {'drawn' if box.search == BY_HAND else 'edited'} by hand has no p-value."
    if box.is_background:
        return f"A {box.shelf} is no discovery, and is not checked against chance."
    words = verdict(box, record)
    if words == UNCHECKED and _results(box, record):
        return (
            "The checks cannot judge it: their simulated tables keep each column's own values, gaps included."
        )
    sentences = [_as_sentence(words)]
    if words not in (UNCHECKED, CHANCE) and _is_lifted(box, record):
        sentences.append(
            "The check does not allow for what is usual in each category, which alone can cause that."
        )
    if box.p_global is not None and record.toys and not record.toys.wanted:
        count = len(record.toys.best_scores)
        sentences.append(f"Global {p_text(PValue(round(box.p_global * (count + 1)) - 1, count))}.")
    if test := box.held_out:
        chance = f"p = {test.p:.2g}" if test.p > 1e-300 else "p < 1e-300"
        sentences.append(
            f"Held out: {counted(test.n_in, 'row')} for {figure(test.n_expected)} expected, {chance}."
        )
    return " ".join(sentences)


def _nothing(record: Record) -> str:
    """A column that has changed throughout is news, although no finding shows it."""
    if record.remarks.changed:
        return f"Only the change in {listed(record.remarks.changed)} stands out"
    return f"{NOTHING} but the shifts" if any(box.shelf == SHIFT for box in record.findings) else NOTHING


def headline(record: Record) -> str:
    if record.toys and record.toys.wanted:
        return f"Checking: {len(record.toys.best_scores):,} of {record.toys.wanted:,} pseudo-experiments are done."
    if not record.complete:
        return "The search has not run to its end, so these findings may not be its best."
    verdicts = [verdict(box, record) for box in record.findings if box.shelf != SHIFT]
    against = " or ".join(_checked_against(record))
    given = "" if _own_words(against) else f", given {against}"
    standing_out = sum(each not in (UNCHECKED, CHANCE) for each in verdicts)
    if standing_out:
        return f"{standing_out} of {counted(len(verdicts), 'finding')} cannot be put down to chance{given}."
    if record.remarks.doubt:
        return record.remarks.doubt
    if any(
        box.p_global is not None and not _results(box, record)
        for box in record.findings
        if not box.is_background
    ):
        return f"Too few pseudo-experiments to tell. It takes at least {FEWEST_TOYS}."
    if CHANCE in verdicts:
        has_gap = any(map(_rests_on_gap, record.findings))
        is_timing = any(_rests_on_gap(box) and box.objective.groups for box in record.findings)
        only = "Only the timing of some rows" if is_timing else "Only a gap in one column"
        start = f"{only} stands out" if has_gap else _nothing(record)
        explained = "every other finding" if has_gap else "every finding"
        return f"{start}: chance explains {explained}{given}."
    if {box.stands_out for box in record.findings if box.shelf != SHIFT} == {False}:
        return f"{_nothing(record)}: by a rough guide, chance alone gives findings like these. A check can say more."
    return NOT_CHECKED


def summary(record: Record) -> list[str]:
    lines = [headline(record)]
    if record.toys and record.toys.best_scores and not record.toys.wanted:
        null = NullDistribution(record.toys.best_scores, record.best_scores)
        p, fitted = null.p_value(null.observed), null.extrapolated(null.observed)
        against = _words(record.toys.null, record.toys.has_links, record)
        lines.append(f"The whole search against {against}: {p_text(p)}.")
        if p.is_bound and fitted is not None:
            beyond = "beyond 10σ" if sigma_of(fitted) > 10 else f"p = {fitted:.1g} ({sigma_of(fitted):.1f}σ)"
            lines.append(f"Extrapolated from the Gamma fit, and not measured: {beyond}.")
    return [*lines, *(_MEANINGS[each] for each in _checked_against(record) if each in _MEANINGS)]

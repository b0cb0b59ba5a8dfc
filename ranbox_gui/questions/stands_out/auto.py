"""The automatic search: several that complement one another, since none wins on every table.

- `volume-grow` finds most clumps, and rings in categories.
- `outliers` finds groups that lie apart from the bulk.
- `correlated-grow` finds large clumps among strongly correlated columns.
- `pair-grow` finds tiny, tight clusters, and `volume-climb` tiny, looser ones in many columns.
- `group-grow` runs where the columns describe two things, such as two jets.

The three before the last mostly find broad correlations, so they are reserves. Those that score against the volume
can meet higher scores in pseudo-data with strong correlations, and a check may then call a real finding chance.

Behaviour columns are tied to one another, and would draw every box to those ties. So these searches leave them out.
`behaviour-outliers` looks for odd rows in them alone, and a further reserve, `behaviour-grow`, takes them one at a time
beside the other columns.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from ranbox_gui.backgrounds.correlated import Correlated
from ranbox_gui.backgrounds.model import SIMULATED_PER_ROW
from ranbox_gui.backgrounds.relations import Relation
from ranbox_gui.backgrounds.scorer import Scorer
from ranbox_gui.backgrounds.volume import Volume
from ranbox_gui.cuts.box import Box, Objective
from ranbox_gui.cuts.facts import RunFacts
from ranbox_gui.methods.base import SHORT_LIST, Finishing, Method, Remarks, Scan, Search
from ranbox_gui.methods.grow import Grow
from ranbox_gui.methods.kernel_settings import PROPOSING_ROWS, USUAL_DIMS, trials_for
from ranbox_gui.methods.pairs.starts import PAIR_STARTS
from ranbox_gui.methods.ranbox import RanBox
from ranbox_gui.methods.scanning import Executor
from ranbox_gui.monitor import Monitor
from ranbox_gui.questions.stands_out.apart import GROUPS
from ranbox_gui.questions.stands_out.groups import Groups, largest_groups
from ranbox_gui.questions.stands_out.outliers import Outliers
from ranbox_gui.questions.stands_out.pair_grow import PairGrow
from ranbox_gui.questions.stands_out.shelves import Shelved, relation_boxes
from ranbox_gui.settings import setting

EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 4.0}
GROWTHS, CLIMBS = 1000, 4000
"""The searches' tries at normal effort are these, or shares of them."""
GROUPED_COLUMNS = 250
"""With more columns, growth across groups makes fewer tries. It would otherwise take longer than all the rest."""
MOST_RESTARTS = 100
"""With few columns there are few subspaces, and restarting them soon finds nothing new."""
AUTO_POOL = 150
"""A search's best boxes are mostly copies of one another, and this many fold into about five findings."""
CLUMP_SHARE = 0.005
"""This share of the rows is added to a correlated expectation. Smaller clumps are where the fit is a little off."""
_NAMED_RELATIONS = 6


@dataclass(frozen=True)
class Relations(RunFacts):
    kind = "relations"
    relations: tuple[Relation, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return asdict(self)


def _columns_to_leave_out(scorer: Scorer, monitor: Monitor) -> list[tuple[str, ...]]:
    """No box may cut on both sides of a relation, and either side may matter. So each is left out in turn."""
    relations = scorer.relations(monitor)
    choices = [{each.column for each in relations}]
    if relations:
        choices.append({name for each in relations for name in each.sources})
    return _leaving_two(scorer, (names.union(scorer.space.sample.behaviour) for names in choices))


def _leaving_two(scorer: Scorer, choices: Iterable[set[str]]) -> list[tuple[str, ...]]:
    searched = set(scorer.space.names)
    return [tuple(sorted(names & searched)) for names in choices if len(searched - names) >= 2]


def _one_behaviour_each(scorer: Scorer, monitor: Monitor) -> list[tuple[str, ...]]:
    """For each behaviour column, the columns to leave out so that it is searched beside none that it is tied to."""
    sample, following = scorer.space.sample, {each.column for each in scorer.relations(monitor)}
    names = (name for name in scorer.space.names if name in sample.behaviour)
    return _leaving_two(scorer, (following | sample.tied_to(name) for name in names))


@dataclass(frozen=True, kw_only=True)
class Auto(Shelved):
    name, title, question = "auto", "Automatic", "What stands out?"
    shared_options = frozenset()
    is_automatic = True
    simulations = 2
    # Saved runs may name searches that no longer run.
    search_titles = {  # noqa: RUF012
        "sideband-climb": "the sideband climb",
        "volume-climb": "the volume climb",
        **Outliers.search_titles,
        "volume-grow": "volume growth",
        "correlated-excess": "excess growth",
        "correlated-grow": "correlated growth",
        "group-grow": "growth across groups",
        "behaviour-grow": "growth with behaviour",
        "pair-grow": "growth from pairs",
    }
    effort: str = setting(
        "normal",
        "Effort",
        "Each step makes four times as many tries. Raise it when findings change with the seed.",
        choices={"quick": "Quick", "normal": "Normal", "thorough": "Thorough"},
    )

    def plan(self, scorer: Scorer, objective: Objective, monitor: Monitor) -> tuple[Search, ...]:
        space, columns, effort = scorer.space, len(scorer.space.names), EFFORTS[self.effort]
        left_out, dims = _columns_to_leave_out(scorer, monitor), min(USUAL_DIMS, columns)

        def tries(usual: int, columns_a_start: int = 2, rows: int = 1) -> int:
            starts = math.comb(columns, min(columns_a_start, columns))
            return trials_for(effort * min(usual, MOST_RESTARTS * starts), rows)

        def search(
            name: str,
            method: Method,
            towards: Objective,
            is_reserve: bool = True,
            choices: Sequence[tuple[str, ...]] | None = None,
        ) -> Search:
            if space.size > PROPOSING_ROWS:
                # A tiny cluster, which growth from pairs is for, would vanish from a sample.
                sample = 0 if isinstance(method, PairGrow) else PROPOSING_ROWS
                towards = replace(
                    towards, most_searched=sample, most_simulated=SIMULATED_PER_ROW * PROPOSING_ROWS
                )
            if choices is None:
                choices = left_out[:1] if is_reserve else left_out
            scans = tuple(Scan(method, replace(towards, left_out=names)) for names in choices)
            return Search(name, scans, is_reserve=is_reserve)

        by_volume = Objective(Volume.name)
        clumps = Objective(Correlated.name, regulariser=CLUMP_SHARE * min(space.size, PROPOSING_ROWS))
        # A climb takes as much longer as a simulation has more rows.
        climbs = CLIMBS // SIMULATED_PER_ROW if scorer.fit(Volume, monitor).is_simulated else CLIMBS
        climb = RanBox(seeding="centre", dims=dims, trials=tries(climbs, USUAL_DIMS))
        outliers = Outliers(dims=dims, trials=tries(7 * GROUPS)).plan(scorer, objective, monitor)
        searches = [
            search(
                "volume-grow",
                Grow(dims=min(5, columns), trials=tries(GROWTHS // 2)),
                by_volume,
                is_reserve=False,
            ),
            *(replace(each, cost=3.0) for each in outliers),
            search("correlated-grow", Grow(dims=dims, trials=tries(GROWTHS // 5)), clumps),
            search("pair-grow", PairGrow(dims=dims, trials=round(effort * PAIR_STARTS)), by_volume),
            search(
                "behaviour-grow",
                Grow(dims=min(4, columns), trials=tries(GROWTHS // 10)),
                by_volume,
                choices=_one_behaviour_each(scorer, monitor),
            ),
            # The climb is all kernel, and so comes when the work aside has ended and left it every core.
            search("volume-climb", climb, Objective(Volume.name, "zpl")),
        ]
        apart = set(space.names).difference(space.sample.plain).union(space.sample.behaviour)
        if groups := largest_groups(space.names, scorer.fit(Correlated, monitor).copula.correlation, apart):
            growths = GROWTHS * min(columns, GROUPED_COLUMNS) // columns
            grow = Grow(dims=dims, trials=tries(growths, rows=space.size))
            across = Scan(grow, Objective(Groups.name, "zpl", groups=groups))
            # Its Z_PL takes in what it can, so widening has nothing to add.
            searches.append(Search("group-grow", (across,), cost=4.0, may_widen=False))
        return tuple(search for search in searches if search.scans)

    def finishing(self, chosen: Finishing) -> Finishing:
        return replace(chosen, pool=AUTO_POOL, most=SHORT_LIST, widens=True, by_correlations=True)

    def appended(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> list[Box]:
        return relation_boxes(scorer, executor)

    def remarks(self, scorer: Scorer, findings: Sequence[Box], executor: Executor) -> Remarks:
        relations = scorer.relations(executor.monitor)
        if not relations:
            return Remarks(facts=Relations())
        named = "; ".join(map(str, relations[:_NAMED_RELATIONS]))
        if len(relations) > _NAMED_RELATIONS:
            named += f"; and {len(relations) - _NAMED_RELATIONS} more"
        return Remarks(
            facts=Relations(relations), notices=(f"Related columns, which are no discovery: {named}.",)
        )

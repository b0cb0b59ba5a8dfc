"""Widens a box from a cluster's core while the excess lasts."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from ranbox_gui.kernels import layout
from ranbox_gui.monitor import Monitor
from ranbox_gui.searches.boxes import Box, Cut, Yardstick
from ranbox_gui.searches.gauge import Gauge
from ranbox_gui.searches.options import Options
from ranbox_gui.searches.refining import best_of, grown, options_for, pruned
from ranbox_gui.searches.scanning import grow_from, random_starts
from ranbox_gui.space.mixture import Cluster, Mixtures
from ranbox_gui.space.space import count_bits

WIDENED = 4
"""How many of a search's findings are widened."""
MOST_CUTS = 8
SAME_ROWS = 0.5
"""Two sets of rows are one finding if they share this much of their sizes' geometric mean."""
_LONE_SEEDS = 40
_DESCRIBING_STARTS = 12
_CUT_COST = math.log(75)
"""The price of a cut's two edges, in log-likelihood: about what the best box in noise gains by a cut."""
_LEAST_EXCESS = 2.0
_CORE_KEPT = 0.8
_LEAST_OF_PEAK = 0.2
_EXCESS = Yardstick("correlated", "zpl")
_STAGE = "Widening the findings"


def evidence(gauge: Gauge, box: Box) -> float:
    """The log-likelihood ratio against the correlations or groups, less the cost of having chosen columns and edges."""
    is_grouped = box.yardstick.background == "groups"
    expected = (
        box.n_expected if is_grouped else gauge.space.size * gauge.correlated_share(gauge.spans(box.cuts))
    )
    ratio = box.n_in * math.log(box.n_in / expected) - box.n_in + expected if box.n_in > expected else 0.0
    return ratio - math.log(math.comb(len(gauge.space.names), len(box.cuts))) - _CUT_COST * len(box.cuts)


class Widener:
    def __init__(self, gauge: Gauge, options: Options, monitor: Monitor) -> None:
        self._gauge, self._options, self._monitor = gauge, options, monitor
        self._clusters: dict[tuple[Cut, ...], Cluster | None] = {}

    @cached_property
    def _mixtures(self) -> Mixtures:
        return Mixtures(self._gauge.space.index)

    def _cluster(self, core: Box) -> Cluster | None:
        """The second Gaussian that the core belongs to, if there is one."""
        if core.cuts not in self._clusters:
            self._monitor.checkpoint(_STAGE)
            rows = self._gauge.space.unpack(self._gauge.bitset(core.cuts))
            cluster = self._mixtures.complete(rows)
            holds_core = cluster and rows[cluster.rows].sum() >= _CORE_KEPT * min(
                core.n_in, len(cluster.rows)
            )
            self._clusters[core.cuts] = cluster if holds_core else None
        return self._clusters[core.cuts]

    def evidence_apart(self, finding: Box) -> float:
        """Like `evidence`, for the second Gaussian that a widened finding describes. 0 if there is none."""
        cluster = self._clusters.get(finding.members[0].cuts)
        if cluster is None:
            return 0.0
        shared = self._gauge.space.unpack(self._gauge.bitset(finding.cuts))[cluster.rows].sum()
        return cluster.evidence if shared >= SAME_ROWS * math.sqrt(finding.n_in * len(cluster.rows)) else 0.0

    def _around_oddest(self) -> list[Cluster]:
        """A small group may hold too few of the odd rows to make a box, but each of them points the way."""
        rows, cores = np.arange(self._gauge.space.size), {}
        for row in self._gauge.oddest(_LONE_SEEDS):
            self._monitor.checkpoint(_STAGE)
            if core := self._mixtures.complete(rows == row):
                cores[core.rows.tobytes()] = core.rows
        # One row gathers only a core in those few rounds, which is then completed like any other.
        clusters = []
        for members in cores.values():
            self._monitor.checkpoint(_STAGE)
            clusters.append(self._mixtures.complete(np.isin(rows, members, kind="table")))
        return list(filter(None, clusters))

    def by_separation(self, cores: list[Box]) -> list[Box]:
        """For outlier boxes: a core for each cluster, those far from the bulk first, and then the rest."""
        found: list[tuple[Cluster, Box | None]] = [
            (cluster, core) for core in cores if (cluster := self._cluster(core))
        ]
        found += [(cluster, None) for cluster in self._around_oddest()]
        widest = max(cores, key=lambda core: core.yardstick.unusual)
        taken: list[np.ndarray] = []
        leading: list[Box] = []
        for cluster, core in sorted(found, key=lambda pair: -pair[0].separation):
            if any(2 * np.isin(cluster.rows, other).sum() >= len(cluster.rows) for other in taken):
                continue
            if core is None and len(leading) < WIDENED and (core := self._describe(cluster, widest)):
                core, self._clusters[core.cuts] = replace(core, members=(core,)), cluster
            if core is not None:
                taken.append(cluster.rows)
                leading.append(core)
        return leading + [core for core in cores if not any(core is each for each in leading)]

    def widen(self, core: Box) -> Box:
        """A cluster either lies apart, as a second Gaussian, or is a clump within the bulk.

        Both have a likelihood ratio against the same Gaussian copula, so the better explanation is used.
        """
        self._monitor.checkpoint(_STAGE)
        gauge = self._gauge
        if core.yardstick.background == "groups":
            # Its Z_PL has already taken in what it could, against a truer background than the correlations.
            return core
        if core.yardstick.background == "reference":
            return self._clump(core, Yardstick("reference", "zpl")) or core
        clump = self._clump(core, _EXCESS)
        box = clump if clump and evidence(gauge, clump) > max(evidence(gauge, core), 0) else core
        cluster = self._cluster(core)
        if (
            cluster
            and cluster.evidence > evidence(gauge, box)
            and (described := self._describe(cluster, core))
        ):
            return described
        return self._released(box) if box is clump or core.yardstick == _EXCESS else core

    def _clump(self, core: Box, towards: Yardstick) -> Box | None:
        """Z_PL takes in rows for as long as they raise it, where a ratio stops at the densest part."""
        gauge, start = self._gauge, pruned(self._gauge, core)
        dims = min(max(len(core.cuts), MOST_CUTS), len(gauge.space.names))
        wider = grown(gauge, start, towards, dims, self._options, self._monitor)
        if wider is None or wider.n_in <= core.n_in or not _has_excess(wider, gauge):
            return None
        kept = count_bits(gauge.bitset(core.cuts) & gauge.bitset(wider.cuts))
        # An excess that has faded to a fraction of the core's is a ridge that the core lies on, not its cluster.
        before, after = (gauge.measure(box.cuts, towards) for box in (core, wider))
        lasts = after.n_in / after.n_expected >= _LEAST_OF_PEAK * before.n_in / before.n_expected
        return wider if kept >= _CORE_KEPT * core.n_in and lasts else None

    def _released(self, box: Box) -> Box:
        """Without the cuts beyond which the rows are still well in excess of the correlations."""
        gauge, against = self._gauge, Yardstick("correlated")
        now = gauge.measure(box.cuts, against)

        def excess(wider: Box) -> float:
            return (wider.n_in - now.n_in) / (max(wider.n_expected - now.n_expected, 0) + 1)

        while len(now.cuts) > 2:
            best = max(
                (gauge.measure([c for c in now.cuts if c != cut], against) for cut in now.cuts), key=excess
            )
            remeasured = gauge.measure(best.cuts, box.yardstick, box.search)
            if excess(best) < _LEAST_EXCESS or not _has_excess(remeasured, gauge):
                break
            now, box = best, remeasured
        return box

    def _describe(self, cluster: Cluster, core: Box) -> Box | None:
        """The box that agrees best with the cluster's rows: with this regulariser, the ratio is their F1."""
        gauge, rows = self._gauge, cluster.rows
        agreement = Yardstick("unusual", "ratio", min(len(rows) ** 2 / gauge.space.size, 1e6))
        sides = layout.Sides(gauge.subset(rows), gauge.space.index, layout.SHARE)
        starts = random_starts(_DESCRIBING_STARTS, min(MOST_CUTS, len(gauge.space.names)))
        options = replace(options_for(agreement, self._options), max_volume=0.5)
        box = best_of(gauge, core, grow_from(sides, options, starts, self._monitor))
        return box if box and _has_excess(box, gauge) else None


def _has_excess(box: Box, gauge: Gauge) -> bool:
    """Against what its search compared with, so that the finding still is what it says."""
    if box.n_unusual is not None:
        return box.n_unusual >= _LEAST_EXCESS * box.yardstick.unusual * box.n_in / gauge.space.size
    return box.n_in >= _LEAST_EXCESS * box.n_expected

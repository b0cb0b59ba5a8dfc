"""Every constant that shapes what a search finds, with its reason. The paper's own are options instead."""

import math

# Starting boxes

SEED_ROWS = 16_384
"""Seeding looks at a sample of this many rows, so that its cost stops growing. The climb counts them all."""
NEIGHBOUR_ROWS = 768
"""The fast Algorithm 1 compares all pairs of this many rows, which costs about as much as the fast KDE."""
TOURNAMENT_SAMPLE, TOURNAMENT_ADVANCE = 16, 3
"""The fast KDE scores rows against one vector of others, then keeps a third and triples the sample."""
START_COLUMNS, START_HALF_SIDE = 3, 0.12
"""Growth starts in 1.6% of the volume: enough rows to steer by, and few enough for a small cluster to show."""
MOST_GROWTH_ROUNDS = 30
"""Only a bound on the time. Growth settles within a few."""
USUAL_DIMS = 6
"""The paper's choice for its simulated and fraud studies."""

# Categories and blanks

MOST_CATEGORIES, CATEGORY_BITS = 1022, 400_000_000
"""Each category that can be named in a cut has a bitset. On a long table they are fewer, to fit in so many bits."""
FEW_CATEGORIES, FEWEST_IN_CATEGORY = 20, 3
"""Among more categories than a reader can take in, one of a row or two is not worth naming."""
SET_PATIENCE = 3
"""Categories that do not pay singly may pay together, so a set is tried with this many more."""
FEWEST_IN_SEED = 20
"""A climb that starts from fewer expected rows has nothing to steer by."""
LINKED_BLANKS = 4.0
"""Two columns' blanks go together if their overlap is this many standard deviations from chance."""
NEAR_UNIQUE, FREQUENT_VALUE = 0.9, 10
"""Text with this share of distinct values is an identifier, unless one of them is repeated this often."""

# Backgrounds

SIMULATED_PER_ROW, MOST_SIMULATED = 10, 500_000
"""A simulation ten times the table adds a tenth to a count's variance. The cap bounds memory."""
VOLUME_SHARE = 0.1
"""Of the correlated expectation. No fit should be trusted to call a corner empty."""
LEAST_VARIANCE = 0.02
"""Of any combination of columns. In a thinner one, every bend would be a bump or a great distance."""
NEAR_COPY = 0.95
"""Above this rank correlation two columns, such as a flux and its magnitude, draw every box to themselves."""
RELATED = 0.3
"""Columns whose correlation is above this belong to one group."""
FEWEST_IN_GROUP, LEAST_GROUP_SHARE = 3, 0.25
"""Smaller groups are chance neighbours, and searching across them only takes places in the list."""
FOREST_TREES = 200
"""Twice the usual number, which steadies the order of the oddest rows."""
FILLING_ROUNDS = 15
"""Refits of a model with a hole. Each closes about half of the gap that is left."""
LEAST_OUTSIDE_HOLE = 0.05
"""Where less of a model is left than this, too few rows are simulated to allow for the hole."""

# Groups set apart

PROPOSING_ROWS, LANDMARKS = 12_000, 1500
"""Groups and clumps are proposed on a sample, and Ward's tree is built on a smaller one, so that no cost grows."""
LARGEST_APART, RARITY_POWER = 0.1, 4
"""A larger share of the table is a population of its own, and not odd. With this power, a group of 4% counts half."""
SMALLEST_APART = 0.002
"""Of the rows looked at. Those include all the oddest of a long table, of which a group may so be far less."""
UNUSUAL_SHARE = 0.05
"""So many of the rows count as unusual, in an outlier box's score."""
RUNGS, ODD_SPLITS = 8, 4
"""How many sets of the oddest rows are tried, and how often a set is split."""
GROUPS = 12
"""So many branches of the tree are candidates, and so many candidates become boxes. More only cost time."""
NEAREST_SHARE = 0.012
"""A row's nearest rows are about as many as a rare group has. Fewer would seclude any chance knot."""
SECLUSION_PRIOR = 2
"""So many ordinary rows are added to a group, or any stray would be wholly secluded."""
REMOTE_SECLUSION, VOTE_POWER = 0.25, 6
"""Powers of seclusion in a remote group's merit, and of a merit in its vote. Both were chosen on labelled tables."""
WHOLE_SECLUSION = 3
"""A group gives its place to one that holds it and is this many times as secluded, however large that is."""
HANDFUL = 16
"""A group of so many rows counts half. Most tables have a few stray rows that happen to be alike."""
JITTER = 0.1
"""In standard deviations. Without it, each of many identical rows would have all the others as its nearest."""
PLAIN_GAP = 1.2
"""Neighbours in a smooth cloud have a gap of up to this."""
GAP_REACH = 4
"""An edge may pass one in so many of a box's rows to reach a gap. It parts them off if they are one in so many."""
GAP_ROWS, GAP_BLUR = 60, 0.15
"""A gap is measured from so many rows. This share of the usual distance keeps identical rows from ruling it."""

# Relations and chance

DETERMINED = 0.15
"""A column follows from others if neighbours in those differ by less than this share of its usual difference."""
LINKED = 0.8
"""The same for a column that merely goes with a category. No rare group lowers the difference so far."""
RELATION_ROWS, RELATION_SUSPECTS = 4096, 5
"""Pairs are tried among the few columns that say most about it singly, on a sample."""
EXPLAINED = 1.5
"""A dense box with less than this many times the rows that the correlations predict only shows those."""
RESIDUAL_RIDGE = 0.25
"""Added to each column's variance, so that a rare flag or a slightly bent correlation is no surprise."""
BEYOND_DOUBT = 20.0
"""In log-likelihood beyond a box's price. A group with so much stands out, and looking for more only takes time."""
PLAINLY_CHANCE = 5
"""A check may stop once so many pseudo-experiments score as high (Besag and Clifford): 99 could not reach 0.05."""
CHANCE_MARGIN = 5.0
"""In log-likelihood beyond a box's price. The best box of about one noise table in twenty has more."""

# The automatic search. Its searches are listed in methods/auto.py.

EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 4.0}
FULL_EFFORT_ROWS, FEWEST_TRIALS = 50_000, 20
"""More rows make a cluster plain in fewer tries, and making fewer keeps the time bounded."""


def trials_for(usual: float, rows: int, fewest: int = FEWEST_TRIALS) -> int:
    return max(round(usual * min(1.0, FULL_EFFORT_ROWS / rows)), fewest)


GROWTHS, CLIMBS, DESCRIPTIONS = 1000, 4000, 7 * GROUPS
"""Its tries at normal effort."""
PAIR_BINS, PAIR_STARTS, SPOTS_A_START = 25, 16, 32
"""A tiny cluster shows faintly in pairs of columns, in bins of 4%. Most of the spots that show as much are chance."""
SPOT_BLUR, SURROUNDING_BLUR = 0.7, 2.5
"""In bins. The first is as narrow as a tiny cluster, and the second follows only what the correlations get wrong."""
LARGEST_SPOT = 0.06
"""Of the volume. A spot in a heap of ties may have more. No tiny cluster shows there, and looking takes long."""
CLEAR_BUMP = 2.5
"""In standard deviations. Growth mends a cut that only fits noise more easily than it finds a missing one."""
MOST_PAIRS, MOST_PAIR_COUNTS = 10_000, 500_000_000
"""These bound the time on wide tables, and on long ones."""
RESERVE_POOL = 20
"""A reserve search lists one finding, and needs few boxes to choose it from."""
CLUMP_SHARE = 0.005
"""Of the rows, added to a correlated expectation. Smaller clumps are mostly where the fit is a little off."""
MOST_RESTARTS = 100
"""With few columns there are few subspaces, and restarting them soon finds nothing new."""
AUTO_POOL = 150
"""A search's best boxes are mostly copies of one another, and this many fold into about five findings."""
SHORT_LIST = 5
"""About as many findings as anyone reads. Each search gives so many, and so many are put in order by one measure."""

# Findings

POOL = 50
"""The first findings come from this many boxes however many are listed, so that listing cannot change them."""
SAME_ROWS = 0.5
"""Two sets of rows are one finding if they share this much of their sizes' geometric mean."""
PART = 0.9
"""A box with this share of its rows inside a cluster is a part of it."""
TIGHT = 10
"""A box with this many times the rows that its volume predicts is a cluster, and no mere correlation."""
FEWEST_IN_FINDING = 3
"""One or two odd rows are no crowd."""
IDLE_CUT = 0.05
"""Cuts are idle if, without all of them, the box would gain at most this share of rows, found or expected."""
SIDEBAND_NOISE = 0.1
"""Sidebands change with every cut, also with one that stops no row. Pruning allows them this share more."""
CUT_COST = math.log(75)
"""The price of a cut's two edges, in log-likelihood: about what the best box in noise gains by a cut."""

# Widening

WIDENED = 4
"""How many of a search's findings are widened. Each costs as much as a hundred tries."""
MOST_CUTS = 8
"""Where the user sets no limit. A longer rule is no longer read."""
DESCRIBING_STARTS = 12
"""Every start lies in the cluster, so a few find its best box."""
LEAST_EXCESS = 2.0
"""A widened box keeps this many times its expected rows, or it is no longer what it was found as."""
CORE_KEPT = 0.8
"""A widened box that holds less of its core has wandered to something else."""
REFITS = 3
"""Each knows a cluster's edges better. Run to convergence, a faint one slides into the bulk's own broad structure."""
MOST_TIED = 0.35
"""A column with more of its rows at one value splits them perfectly, and means nothing by it."""
FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE = 5, 1 / 3
"""Fewer rows fit any Gaussian, and more are the bulk itself."""

# The questions

MOST_ANSWERS = 10
"""Findings against a reference, or peaks in one column. Later ones are noise."""
DESCRIBED_CUTS, DESCRIBED_CUT_COST = 6, 0.02
"""The most cuts that describe a set of rows, and the F1 that each must add. More fit its strays, and not its shape."""
MOST_INDICATORS = 30
"""So many categories of a column become coordinates of their own. Each costs as much as a column."""

# What is new?

NEW_TRIALS = 400
"""Growth with a price on each cut reaches the same few boxes from most starts."""
NEW_CUT_COST, EDGE_COST = 3.0, 2.0
"""In log-likelihood: what a cut must add during growth, and what each of its edges costs in the ranking."""
CLEAR_EVIDENCE = 12.0
"""In log-likelihood beyond a box's price. The best box between two samples of one table seldom has more."""
VOTING_SPREAD = 5.0
"""In log-likelihood: a box this far behind the best has a third of its vote. Refitting an edge gains about as much."""
AKIN = 0.1
"""Boxes vote on one finding if this share of the smaller one's rows are in the other."""
OUTLINED_ROWS, OUTLINING_SHARE, MOST_OUTLINING_ROWS = 16, 1 / 6, 10_000
"""A forest that outlines a finding meets too few rows of either side to learn their noise. The cap bounds time."""
OUTLINE_SIZES = (0.7, 1.0, 1.4)
"""The rows with the most votes are described afresh, at these multiples of their best number."""
SIGNIFICANCE_KEPT = 0.85
"""Of the best box's Z. A finding that keeps less has spread into rows that the reference explains."""
NOVELTY_CREDIT = 4.0
"""Where a few dozen rows are too few to beat chance, their distance from the reference decides."""
NOVELTY_SIGMAS, LEAST_NOVELTY_WORTH = (2.5, 4.0), 0.25
"""That credit is cut to a share where far rows are in no more excess than chance gives, or it hides the bulk."""
NOVEL_SHARES, FEWEST_NOVEL, NOVEL_CUT_COST = (0.004, 0.008, 0.014, 0.02, 0.03), 8, 0.05
"""The sets of rows furthest from the reference that are described as boxes, and the F1 that a cut must add."""
MOST_LANDMARKS, MOST_DISTANCES = 3000, 150_000_000
"""Distances are to a sample of the reference. The second bounds their cost on long tables."""
LEAST_SHIFT, SHIFT_SIGMAS = 0.05, 4.5
"""A column has shifted if more of its rows have moved than a finding holds, and more than chance would move."""

# What else is like these?

FORESTS, TREES_A_FOREST, FOLDS = 15, 12, 5
"""Each forest meets other ordinary rows, and lacks a fifth of the known ones, on which it can then be tested."""
ORDINARY_ROWS, MOST_TAUGHT = 100, 200
"""Few enough that they seldom include one of the rows sought. Known rows beyond the second add only time."""
DIRECTION_RIDGE = 0.2
"""Keeps the known rows' direction out of the columns' thinnest combinations."""
LIKE_VOTES, BEST_VOTED = 0.4, 10
"""A row is alike if it has this share of the votes of the best few rows that are not known."""
KNOT_ROUNDS, KNOT_SPREAD = 12, 0.5
"""A tight cluster is refitted so often, in the columns where it has less than this share of the bulk's spread."""
KNOT_TIES = 0.2
"""Known rows in a larger heap of ties would seem tight, and the whole heap would pass for their cluster."""
KNOT_GROWTH, KNOT_VOTES = 3, 0.5
"""Any few rows fit a cluster of their own, so it must hold this many times more. It then has half of the vote."""
LIKE_SIZES, LIKE_AGREEMENT = (0.45, 0.6, 0.77, 1.0, 1.3, 1.7, 2.2), 8.0
"""Other counts are tried too. A tenth more F1 between box and votes is worth about a doubling."""
MARKED_WEIGHT = 0.25
"""What the known rows count for together, as a share of all those alike."""
TERM_COST = 0.01
"""The F1 that each term of a rule must add, since votes are noisy and a long list can fit the noise."""
FEWEST_OF_A_KIND, MOST_SORTED_INTO_KINDS = 3, 40
"""Any two rows have something in common by chance. With many known rows, the trees tell the kinds apart themselves."""
STRANGER_SHARE = 0.05
"""Known rows are of another kind if more than this share of the table gets as many votes as they do."""

# Where does a column peak?

PEAK_HINT_ROWS = 30_000
"""The automatic search looks for peaks in so many rows, since it only points to them."""
NEAR_WIDTHS, FAR_WIDTHS = 2.0, 6.0
"""The sidebands end so many window widths away: enough rows to fix a level and a slope, and still local."""
SIDEBAND_ROWS = 48
"""The sidebands of a very narrow window reach further, to hold this many rows a side."""
FEWEST_CELLS = 20
"""With fewer distinct values a column is a code or a small count, and has no shape to stand out from."""
LARGEST_PEAK_SHARE = 0.8
"""A window with more of the rows than this is the column itself, with only its tails for sidebands."""
WIDTH_RATIO, STEPS_PER_WIDTH = 1.35, 6
"""Window sizes and positions are this fine, so that the best window tried is close to the best there is."""
SMOOTHING_ROUNDS = 8
"""Pseudo-data is smoothed again while it still has a peak. The bound is for shapes that keep one."""
FEWEST_IN_PEAK = 8
"""A window of fewer rows cannot be told from chance, however narrow it is."""
FITS_PER_WIDTH = 160
"""Of the windows of one size, only so many of the most crowded are fitted, which bounds the cost."""
POLISHED_Z = 6.0
"""A peak beyond the reach of noise has its edges placed more finely, which the scan of noise is spared."""
SMOOTHED_Z = 3.0
"""Pseudo-data lose the peaks above this. Weaker ones vanish between the quantiles that they are drawn from."""
SMOOTH_QUANTILES = 16
"""Enough to follow a skewed or two-humped column, and too few to follow its noise."""
TRIALS_PER_CELL = 1.0
"""Measured on smooth columns: a scan passes a high z no more often than this many independent tests a cell."""
SAME_VALUE = 1e-9
"""Values closer than this share of the interquartile range differ only by arithmetic, as 0.1 + 0.2 and 0.3."""
CLEAR_HEAPS = (3.0, 0.25, 3)
"""Values 3σ above their neighbours are rounding if a quarter, and 3 at least, lie one step apart."""
FAINT_HEAPS = (1.2, 0.5, 6)
"""Chance leaves many values 1.2σ above their neighbours, so more of those must keep the step."""

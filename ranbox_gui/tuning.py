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

# Outlier boxes

MOST_UNUSUAL_SHARE, UNUSUAL_STEP, UNUSUAL_STEPS, FEWEST_UNUSUAL = 0.05, 2.5, 6, 15
"""No one rate of outliers suits every table, so the counts form a ladder."""
PURITY_FIRST = 0.3
"""Below 1, outlier boxes favour purity over coverage, and so split the odd rows into their groups."""

# The automatic search. Its searches are listed in methods/auto.py.

EFFORTS = {"quick": 0.25, "normal": 1.0, "thorough": 4.0}
FULL_EFFORT_ROWS, FEWEST_TRIALS = 50_000, 20
"""More rows make a cluster plain in fewer tries, and making fewer keeps the time bounded."""
MOST_RESTARTS = 100
"""With few columns there are few subspaces, and restarting them soon finds nothing new."""
AUTO_POOL, FINDINGS_A_SEARCH = 150, 5
"""A search's best boxes are mostly copies of one another, and this many fold into about five findings."""
SHORT_LIST = 5
"""About as many findings as anyone reads. They are put in order by one measure."""

# Findings

POOL = 50
"""The first findings come from this many boxes however many are listed, so that listing cannot change them."""
CORES_A_SCAN = 12
"""Where a search has several scans, this keeps one of them from filling its list."""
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
LONE_SEEDS = 40
"""A small group may hold too few of the odd rows to make a box, so each of the oddest seeds a cluster."""
DESCRIBING_STARTS = 12
"""Every start lies in the cluster, so a few find its best box."""
LEAST_EXCESS = 2.0
"""A widened box keeps this many times its expected rows, or it is no longer what it was found as."""
CORE_KEPT = 0.8
"""A widened box that holds less of its core has wandered to something else."""
LEAST_OF_PEAK = 0.2
"""An excess that has faded to less of the core's is a ridge that the core lies on, and not its cluster."""
MIXTURE_ROUNDS = 4
"""Few: run to convergence, a faint cluster slides into the bulk's own broad structure."""
MOST_TIED = 0.2
"""A column with more of its rows at one value splits them perfectly, and means nothing by it."""
FEWEST_IN_CLUSTER, LARGEST_CLUSTER_SHARE = 5, 1 / 3
"""Fewer rows fit any Gaussian, and more are the bulk itself."""

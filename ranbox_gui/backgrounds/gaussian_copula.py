"""A Gaussian copula fitted to a space: what its correlations alone would predict."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import scipy

from ranbox_gui.kernels.layout import Index
from ranbox_gui.monitor import Monitor

_CHUNK_VALUES = 200_000
_LEAST_EIGENVALUE = 1e-3
_POINTS, _STEPS = 1024, 2048
_SERIES_TERMS = 12
_DOUBT_ROWS = 10
_WIDE_COLUMNS, _WIDE_COLUMNS_A_ROW = 256, 2
"""With more columns than both of these, the correlations are those of the rows' own scores, which need no repair.

The repair costs the cube of the columns. With so few rows, it would also undo the allowance for ties and blanks.
"""


@cache
def _even_points(dims: int) -> np.ndarray:
    """Roberts' additive recurrence: points that fill a cube far more evenly than random ones."""
    root = 2.0
    for _ in range(60):
        root = (1 + root) ** (1 / (dims + 1))
    return np.asarray((0.5 + np.outer(root ** -np.arange(1.0, dims + 1), np.arange(1, _POINTS + 1))) % 1)


def hermite_integrals(shares: np.ndarray, terms: int) -> np.ndarray:
    """The integral of each orthonormal Hermite polynomial over each cell, as (columns, terms, cells).

    `shares` has the share of a column's rows below each edge. Mehler's formula needs these.
    """
    edges = scipy.special.ndtri(np.clip(shares, 1e-15, 1 - 1e-15))
    integrals, earlier = [np.diff(shares)], np.zeros_like(edges)
    hermite = np.exp(-0.5 * edges**2) / np.sqrt(2 * np.pi)
    for k in range(1, terms):
        integrals.append(-np.diff(hermite) / np.sqrt(k))
        earlier, hermite = hermite, (edges * hermite - np.sqrt(k - 1) * earlier) / np.sqrt(k)
    return np.stack(integrals, axis=1)


def _latent_correlation(covariance: np.ndarray, scores: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The correlations of hidden normal columns that give this covariance once they are cut into cells.

    Ties weaken a covariance. By Mehler's formula it is a power series in the correlation, solved by Newton.
    """
    integrals = hermite_integrals(shares, _SERIES_TERMS + 1)[:, 1:]
    terms = np.einsum("ckb,cb->kc", integrals, scores)
    estimate = np.zeros_like(covariance)
    for _ in range(6):
        value, slope = np.zeros((2, *covariance.shape))
        for term in terms[::-1]:
            value += np.outer(term, term)
            value, slope = value * estimate, slope * estimate + value
        estimate = np.clip(estimate - (value - covariance) / np.maximum(slope, 1e-6), -1, 1)
    return estimate


def as_correlation(estimate: np.ndarray) -> np.ndarray:
    """A valid correlation matrix near one whose pairs were estimated separately."""
    eigenvalues, vectors = np.linalg.eigh(np.where(np.eye(len(estimate)), 1.0, estimate))
    repaired = (vectors * np.maximum(eigenvalues, _LEAST_EIGENVALUE)) @ vectors.T
    spread = np.sqrt(np.diag(repaired))
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return np.asarray((repaired / np.outer(spread, spread)).round(9))


def _cells_among(edges: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """`searchsorted` to the right, but several times as fast: most values are looked up by their whole steps."""
    each = min(len(normal) // 16 + 1, _STEPS)

    def steps(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.clip(values * each + 8 * each, 0, 16 * each).astype(np.intp))

    within = np.bincount(steps(edges), minlength=16 * each + 1)
    cells = np.where(within, -1, np.cumsum(within)).astype(np.int16).take(steps(normal))
    unsure = np.flatnonzero(cells < 0)
    cells[unsure] = np.searchsorted(edges, normal[unsure], "right")
    return cells


def _scores_of(cell: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Looks up (rows, columns) cells in (columns, cells) scores. The last score serves every further cell."""
    columns, cells = scores.shape
    return np.asarray(scores.take(np.minimum(cell, cells - 1) + np.arange(columns) * cells))


def _covariance(index: Index, scores: np.ndarray, monitor: Monitor) -> np.ndarray:
    rows, columns = index.cell.shape
    is_whole, cells = (index.position[:, -1] == rows).all(), index.position.shape[1] - 1
    (products, pairs), step = np.zeros((2, columns, columns)), max(_CHUNK_VALUES // columns, 1)
    for start in range(0, rows, step):
        monitor.checkpoint("Fitting the correlations", start / rows)
        own = index.cell[start : start + step]
        chunk = _scores_of(own, scores)
        products += chunk.T @ chunk / rows
        if not is_whole:
            pairs += (filled := (own < cells).astype(float)).T @ filled
    # Each pair is measured in the rows that have both, and believed less the fewer those are.
    return np.asarray(products if is_whole else products * (rows / (pairs + _DOUBT_ROWS)))


def _correlation_of(loadings: np.ndarray) -> np.ndarray:
    """The columns each get a little noise of their own, so that no few of them determine another."""
    correlation = loadings @ loadings.T
    correlation *= 1 - _LEAST_EIGENVALUE
    np.fill_diagonal(correlation, 1)
    return np.asarray(correlation.round(9, out=correlation))


class GaussianCopula:
    def __init__(self, index: Index, monitor: Monitor) -> None:
        rows, columns = index.cell.shape
        self._shares = index.position / np.maximum(index.position[:, -1:], 1)
        # The mean of a standard normal within each cell.
        density = np.exp(-0.5 * scipy.special.ndtri(self._shares) ** 2) / np.sqrt(2 * np.pi)
        scores = -np.diff(density) / np.maximum(np.diff(self._shares), 1e-300)
        scores = np.pad(scores, ((0, 0), (0, 1)))  # For blanks and categories.
        self._loadings: np.ndarray | None = None
        """For a wide table, (columns, rows): each column's scores at unit length, or zeros if it has no order."""
        if columns > max(_WIDE_COLUMNS, _WIDE_COLUMNS_A_ROW * rows):
            monitor.checkpoint("Fitting the correlations")
            own = _scores_of(index.cell, scores).T
            own /= np.maximum(np.linalg.norm(own, axis=1, keepdims=True), 1e-300)
            self.correlation, self._loadings = _correlation_of(own), own.astype(np.float32)
        else:
            covariance = _covariance(index, scores, monitor)
            self.correlation = as_correlation(_latent_correlation(covariance, scores[:, :-1], self._shares))

    def draw_normal(self, rows: int, rng: np.random.Generator) -> Iterator[np.ndarray]:
        """Correlated standard normal columns, one at a time."""
        if self._loadings is not None:
            normal = self._loadings @ rng.standard_normal((self._loadings.shape[1], rows), np.float32)
            is_unordered = ~self._loadings.any(axis=1)
            normal[is_unordered] = rng.standard_normal((is_unordered.sum(), rows), np.float32)
            return iter(normal)
        factor = np.linalg.cholesky(self.correlation).astype(np.float32)
        normal = rng.standard_normal((len(factor), rows), np.float32)
        step = max(_CHUNK_VALUES // len(factor), 1)
        for start in range(0, rows, step):
            normal[:, start : start + step] = factor @ normal[:, start : start + step]
        return iter(normal)

    def draw_cells(self, rows: int, rng: np.random.Generator, monitor: Monitor) -> Iterator[np.ndarray]:
        """Each column's grid cells for simulated rows, with the ties of the real ones."""
        for shares, normal in zip(self._shares, self.draw_normal(rows, rng), strict=True):
            monitor.checkpoint("Simulating the correlations")
            yield _cells_among(scipy.special.ndtri(shares[1:-1]).astype(np.float32), normal)

    def probability(self, columns: Sequence[int], bounds: np.ndarray) -> float:
        """The chance of a box with (dims, 2) bounds in the copula, by Genz's conditioning, which suits tiny ones.

        scipy's `multivariate_normal.cdf` took 4 to 8 times as long on six columns, and a search needs hundreds.
        This was within 1% of it.
        """
        narrowest_first = np.argsort(bounds[:, 1] - bounds[:, 0], kind="stable")
        chosen = np.asarray(columns, int)[narrowest_first]
        limits = scipy.special.ndtri(bounds[narrowest_first])
        factor = np.linalg.cholesky(self.correlation[np.ix_(chosen, chosen)])
        weight, normal = np.ones(_POINTS), np.zeros((len(chosen), _POINTS))
        for n, points in enumerate(_even_points(len(chosen))):
            centres = factor[n, :n] @ normal[:n] if n else 0.0
            low, high = scipy.special.ndtr((limits[n, :, None] - centres) / factor[n, n])
            weight *= high - low
            if n + 1 < len(chosen):
                normal[n] = scipy.special.ndtri((low + points * (high - low)).clip(1e-15, 1 - 1e-15))
        return float(weight.mean())

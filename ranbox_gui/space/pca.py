"""Principal components of standardised columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ranbox_gui.errors import InputError
from ranbox_gui.monitor import Monitor

_ROUNDING_VARIANCE = 1e-12
_CHUNK_ROWS = 100_000
_STAGE = "Finding principal components"


@dataclass(frozen=True, eq=False)
class PcaReport:
    """Component k of a row is the sum over columns j of loadings[k, j] * (x[j] - mean[j]) / scale[j]."""

    columns: tuple[str, ...]
    components: tuple[str, ...]
    mean: np.ndarray
    scale: np.ndarray
    loadings: np.ndarray
    explained: np.ndarray
    """Each component's fraction of the variance."""

    def __post_init__(self) -> None:
        count, kept = len(self.columns), len(self.components)
        shapes = [each.shape for each in (self.mean, self.scale, self.loadings, self.explained)]
        if shapes != [(count,), (count,), (kept, count), (kept,)]:
            raise ValueError("the arrays of a PCA do not fit its columns")

    def project(self, values: Sequence[np.ndarray], monitor: Monitor) -> list[np.ndarray]:
        projected = np.empty((len(self.components), len(values[0])))
        for start in range(0, projected.shape[1], _CHUNK_ROWS):
            monitor.checkpoint(_STAGE)
            chunk = np.array([column[start : start + _CHUNK_ROWS] for column in values])
            standard = (chunk - self.mean[:, None]) / self.scale[:, None]
            # einsum rounds every row alike, which BLAS does not: equal rows must stay tied.
            projected[:, start : start + _CHUNK_ROWS] = np.einsum("kj,jn->kn", self.loadings, standard)
        return list(projected)


def fit_pca(names: Sequence[str], values: Sequence[np.ndarray], kept: int, monitor: Monitor) -> PcaReport:
    from sklearn.decomposition import PCA

    standard = np.empty((len(values), len(values[0])))
    mean, scale = np.empty((2, len(values)))
    for number, column in enumerate(values):
        monitor.checkpoint(_STAGE)
        # Dividing first keeps the squares of very large or small values within range.
        size = np.abs(column).max()
        mean[number], scale[number] = (column / size).mean() * size, (column / size).std() * size
        standard[number] = (column - mean[number]) / scale[number]
    fitted = PCA(min(kept, *standard.shape), svd_solver="covariance_eigh").fit(standard.T)
    independent = int((fitted.explained_variance_ratio_ > _ROUNDING_VARIANCE).sum())
    if independent < kept:
        raise InputError(
            f"The columns vary in only {independent} independent directions, so PCA cannot keep {kept}. "
            "Keep fewer components."
        )
    components = tuple(f"PC{number + 1}" for number in range(kept))
    return PcaReport(
        tuple(names), components, mean, scale, fitted.components_, fitted.explained_variance_ratio_
    )

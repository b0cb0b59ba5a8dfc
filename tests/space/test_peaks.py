"""The scan of one column for peaks, in its own units."""

import pickle

import numpy as np
import pytest

from ranbox_gui.questions.peaks.scan import best_z, chance_z, find_peaks
from ranbox_gui.questions.peaks.simulating import smooth_simulator
from ranbox_gui.questions.peaks.spectrum import Spectrum
from tests.benchmarks.peak_shapes import DAY, NULL_SHAPES, amounts, heaped, prices

SPIKES = {
    "under a limit": (
        lambda r: np.r_[r.lognormal(5, 1.2, 10_000), r.uniform(990, 999.99, 100)].round(2),
        995,
    ),
    "burst": (
        lambda r: 1.7e15 + DAY * np.r_[r.uniform(0, 365, 5000), r.uniform(99, 99.1, 40)],
        1.7e15 + 99.05 * DAY,
    ),
    "repeated value": (lambda r: np.r_[amounts(r, 10_000), [77.31] * 30], 77.31),
    "on a grid": (lambda r: np.r_[r.exponential(30, 5000), [41] * 90].round(), 41),
    "among heaps": (lambda r: heaped(r, np.r_[amounts(r, 10_000), r.normal(200, 2, 200)], (5, 0.3)), 200),
    "in a long column": (lambda r: np.r_[r.normal(size=300_000), r.normal(0.7, 1e-5, 60)], 0.7),
    "most of the column": (lambda r: np.r_[r.uniform(60, 120, 1000), r.normal(91, 2, 4000)], 91),
}
AWKWARD = {
    "empty": [],
    "blank": [np.nan, np.inf, -np.inf],
    "constant": [3.0] * 50,
    "zeros": [0.0] * 50,
    "yes or no": [0.0, 1.0] * 50,
    "few codes": [*range(8), *[4] * 500],
    "largest": np.linspace(-1, 1, 200) * np.finfo(float).max,
    "smallest": np.arange(200) * 5e-324,
    "adjacent": 1 + np.arange(200) * 2.0**-52,
    "every decade": 10.0 ** np.linspace(-300, 300, 400),
    "far outlier": [*np.linspace(0, 1, 200), 1e300],
}


def resonant(rng, rows=20_000):
    return np.r_[
        rng.lognormal(2, 1, rows), rng.normal(3.1, 0.03, rows // 20), rng.normal(40, 0.5, rows // 80)
    ]


def test_each_resonance_is_one_peak_that_holds_its_bulk():
    spectrum = Spectrum(resonant(np.random.default_rng(0)))
    first, second, third = find_peaks(spectrum, 3)
    assert 2.95 < first.low < 3.07 and 3.13 < first.high < 3.25
    assert 38 < second.low < 39.6 and 40.4 < second.high < 42
    assert second.z > chance_z(spectrum, 1) > third.z


@pytest.mark.parametrize("name", SPIKES)
def test_a_spike_comes_first(name):
    draw, place = SPIKES[name]
    spectrum = Spectrum(draw(np.random.default_rng(1)))
    peak = find_peaks(spectrum)[0]
    assert peak.low <= place <= peak.high
    assert peak.z > chance_z(spectrum, 1)


@pytest.mark.parametrize("name", NULL_SHAPES)
@pytest.mark.parametrize("rows", [500, 5000, 50_000])
def test_rounding_edges_and_humps_are_no_peaks(name, rows):
    spectrum = Spectrum(NULL_SHAPES[name](np.random.default_rng(2), rows))
    assert best_z(spectrum) < chance_z(spectrum, 3 * len(NULL_SHAPES))


SKEWED = {
    "amounts": lambda rng, n: rng.lognormal(3, 1.5, n).round(2),
    "diverging": lambda rng, n: rng.gamma(0.4, 1, n),
    "often zero": lambda rng, n: rng.exponential(1, n) * (rng.random(n) < 0.8),
}


@pytest.mark.parametrize("name", SKEWED)
@pytest.mark.parametrize("strays", [3, 200])
@pytest.mark.parametrize("sign", [1, -1])
def test_strays_beyond_the_edge_of_a_skewed_column_make_no_peak(name, strays, sign):
    rng = np.random.default_rng(9)
    values = sign * np.r_[SKEWED[name](rng, 10_000), -SKEWED[name](rng, strays)]
    spectrum = Spectrum(values)
    assert best_z(spectrum) < chance_z(spectrum, len(SKEWED))
    assert best_z(Spectrum(smooth_simulator(values)(rng))) < chance_z(spectrum, len(SKEWED))


def test_strays_hide_no_spike_and_their_edge_passes_no_held_out_test():
    rng = np.random.default_rng(10)
    spectrum = Spectrum(np.r_[SKEWED["amounts"](rng, 10_000), -SKEWED["amounts"](rng, 200), [12.34] * 60])
    peak = find_peaks(spectrum)[0]
    assert peak.low <= 12.34 <= peak.high and peak.z > chance_z(spectrum, 1)
    assert spectrum.measure(0.5, 8)[2] <= 0


@pytest.mark.parametrize("draw", [resonant, lambda rng: prices(rng, 5000)])
def test_peaks_are_ordered_apart_and_as_measured(draw):
    values = draw(np.random.default_rng(3))
    spectrum = Spectrum(values)
    peaks = find_peaks(spectrum)
    assert len(peaks) == 10 and best_z(spectrum) == peaks[0].z
    assert [peak.z for peak in peaks] == sorted((peak.z for peak in peaks), reverse=True)
    inside = np.array([(values >= peak.low) & (values <= peak.high) for peak in peaks])
    assert inside.sum(axis=0).max() == 1
    for peak, rows in zip(peaks, inside, strict=True):
        assert spectrum.measure(peak.low, peak.high) == (rows.sum(), peak.n_expected, peak.z)


def test_the_scan_nearly_matches_measuring_every_window():
    rng = np.random.default_rng(4)
    values = np.r_[rng.exponential(25, 3000), rng.normal(30, 1.5, 300)].round()
    spectrum = Spectrum(values)
    best = spectrum.fit(*np.triu_indices(spectrum.cells + 1, 1)).z.max()
    assert 0.9 * best < best_z(spectrum) <= best


def test_a_curve_through_the_whole_spectrum_shows_a_broad_bump_that_sidebands_miss():
    rng = np.random.default_rng(11)
    values = np.r_[rng.exponential(30, 10_000), rng.normal(55, 3, 170)]
    (peak,) = find_peaks(Spectrum(values), 1)
    smooth = 10_000 * (np.exp(-peak.low / 30) - np.exp(-peak.high / 30))
    assert peak.low < 55 < peak.high and peak.n_expected == pytest.approx(smooth, rel=0.05)
    assert peak.z > best_z(Spectrum(values, is_quick=True)) + 1
    assert Spectrum(np.r_[values, rng.normal(100, 10, 3000)]).whole is None


def test_a_hole_has_a_negative_z():
    values = np.random.default_rng(5).random(10_000)
    values[:7000][np.abs(values[:7000] - 0.5) < 0.02] = np.nan
    n_in, expected, z = Spectrum(values).measure(0.48, 0.52)
    assert n_in < 150 and expected == pytest.approx(400, rel=0.15) and z < -5


def test_the_drawn_background_runs_under_the_peak():
    values = resonant(np.random.default_rng(6))
    spectrum = Spectrum(values)
    peak = find_peaks(spectrum)[0]
    edges, expected = spectrum.background(peak.low, peak.high)
    assert 30 <= len(edges) <= 60 and edges[0] < peak.low < peak.high < edges[-1]
    excess = np.histogram(values, edges)[0].sum() - expected.sum()
    assert excess == pytest.approx(peak.n_in - peak.n_expected)


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_columns_have_finite_answers_and_no_peak(name):
    values = np.array(AWKWARD[name], float)
    spectrum = Spectrum(values)
    assert best_z(spectrum) < 2 and all(peak.z < 2 for peak in find_peaks(spectrum))
    for low, high in [(None, None), (None, 0.5), (0.5, None), (0.3, 0.6), (3, 3), (2, 1), (1e305, 1e306)]:
        n_in, expected, z = spectrum.measure(low, high)
        assert np.isfinite([expected, z]).all() and (expected > 0 or n_in == 0)
        edges, curve = spectrum.background(low, high)
        assert len(edges) == len(curve) + 1 and np.isfinite(np.r_[edges, curve]).all()
    drawn = smooth_simulator(values)(np.random.default_rng(7))
    assert np.array_equal(np.isfinite(drawn), np.isfinite(values))


def test_pseudo_data_keep_blanks_rounding_and_heaps_but_no_peak():
    rng = np.random.default_rng(8)
    values = heaped(rng, np.r_[amounts(rng, 10_000), rng.normal(200, 2, 300).round(2)], (5, 0.3))
    values[::50] = np.nan
    drawn = pickle.loads(pickle.dumps(smooth_simulator(values)))(rng)  # noqa: S301
    assert np.array_equal(np.isnan(drawn), np.isnan(values))
    assert np.array_equal(drawn, drawn.round(2), equal_nan=True)
    assert np.mean(drawn % 5 == 0) == pytest.approx(0.3, abs=0.03)
    assert np.nanmedian(drawn) == pytest.approx(np.nanmedian(values), rel=0.08)
    assert best_z(Spectrum(drawn)) < chance_z(Spectrum(drawn), 1) < best_z(Spectrum(values))


def test_pseudo_data_has_no_peak_where_a_broad_one_was_cut_off():
    rng = np.random.default_rng(0)
    thresholds = rng.choice([0.5, 3.0, 9.0], 100_000, p=[0.3, 0.55, 0.15])
    values = thresholds + rng.gamma(2, 0.3 + thresholds / 4)
    simulate = smooth_simulator(values)
    assert best_z(Spectrum(values)) > 8
    assert max(best_z(Spectrum(simulate(rng))) for _ in range(3)) < 6

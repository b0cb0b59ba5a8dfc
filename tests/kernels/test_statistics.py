import numpy as np
import pytest

from ranbox_gui.kernels import statistics
from ranbox_gui.kernels.simd import doubles
from tests import naive
from tests.kernels.compiled import compiled

z_pl = compiled(lambda n_in, n_out, tau: statistics.z_pl(n_in, n_out, tau))
z_may_pass = compiled(lambda n_in, n_out, tau, bar: statistics.z_may_pass(n_in, n_out, 0.3 * tau, 0.3, bar))


def test_known_values():
    assert z_pl(1003.0, 133.0, 1.0) == pytest.approx(27.468, abs=5e-4)
    assert z_pl(30.0, 20.0, 0.5) == pytest.approx(3.8515, abs=5e-5)


def test_deficits_and_zero_counts():
    assert z_pl(133.0, 1003.0, 1.0) == pytest.approx(-27.468, abs=5e-4)
    assert z_pl(8.0, 0.0, 1.0) == pytest.approx(np.sqrt(16 * np.log(2)))
    assert z_pl(0.0, 8.0, 1.0) == pytest.approx(-np.sqrt(16 * np.log(2)))
    assert z_pl(10.0, 20.0, 0.5) == z_pl(0.0, 0.0, 1.0) == 0


def test_the_shortcut_never_rejects_a_passing_score():
    rng = np.random.default_rng(1)
    shortcuts = 0
    for n_in, n_out, tau in zip(
        *rng.integers(0, 400, (2, 3000)) * 1.0, 10 ** rng.uniform(-6, 1, 3000), strict=True
    ):
        z = z_pl(n_in, n_out, tau)
        assert z == pytest.approx(naive.z_pl(n_in, n_out, tau), abs=1e-6)
        if z > 0.01:
            assert z_may_pass(n_in, n_out, tau, z - 1e-6)
            shortcuts += not z_may_pass(n_in, n_out, tau, 1.5 * z)
    assert shortcuts > 100


@compiled
def z_may_beat(bar, best_in, best_expected, rows, n_in, expected):
    bound = statistics.z_bound(bar, best_in, best_expected, rows)
    return statistics.z_may_beat(bound, rows, doubles(n_in), doubles(expected)) != 0


def test_the_bound_never_rejects_a_better_box_and_rejects_most_worse_ones():
    rng, worse = np.random.default_rng(0), []
    for _ in range(3000):
        rows = int(10 ** rng.uniform(1.5, 8))
        expected = rows * 10 ** rng.uniform(-5, -0.7) * np.array([1, rng.uniform(0.5, 2)])
        n_in = np.minimum(np.ceil(expected * (1 + 10 ** rng.uniform(-2, 2) * rng.uniform(0.5, 1, 2))), rows)
        best, z = (z_pl(n, rows - n, e / (rows - e)) for n, e in zip(n_in, expected, strict=True))
        assert z_may_beat(z, n_in[0], expected[0], rows, n_in[1], expected[1])
        assert z_may_beat(best, n_in[0], expected[0], rows, n_in[0], expected[0])
        if z < 0.95 * best:
            worse.append(z_may_beat(best, n_in[0], expected[0], rows, n_in[1], expected[1]))
    assert np.mean(worse) < 0.1

import numba
import numpy as np
import pytest

from ranbox_gui.kernels import statistics
from tests import naive

z_pl = numba.njit(lambda n_in, n_out, tau: statistics.z_pl(n_in, n_out, tau))
z_may_pass = numba.njit(lambda n_in, n_out, tau, bar: statistics.z_may_pass(n_in, n_out, 0.3 * tau, 0.3, bar))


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

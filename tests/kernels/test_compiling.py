import math
import subprocess
import sys
from pathlib import Path

import numpy as np

from ranbox_gui.kernels import jit
from tests.kernels.compiled import compiled


def test_the_pinned_numba_compiles_the_quick_way():
    """After renewing the pins, raise `KNOWN_NUMBA`, and keep it if the tests pass."""
    pins = (Path(__file__).parents[2] / "packaging" / "constraints.txt").read_text(encoding="utf-8")
    assert f"\nnumba=={jit.KNOWN_NUMBA}" in pins


def test_min_max_and_int_are_pythons():
    def plain(a, b, whole):
        return min(a, b), max(a, b, whole), min(whole, 2), int(whole / 2), int(a < b)

    kernel = compiled(plain)
    for given in [(1.5, -2.0, -3), (math.nan, 1.0, 5), (1.0, math.nan, 0), (-math.inf, 0.5, 7)]:
        np.testing.assert_equal(kernel(*given), plain(*given))


def test_a_compiling_child_imports_only_the_kernels():
    code = "import sys, ranbox_gui.kernels.parts; print(*sys.modules)"
    root = Path(jit.__file__).parents[2]
    names = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split()
    assert "ranbox_gui.kernels.parts" in names
    assert not {"numba", "pyarrow", "scipy", "ranbox_gui.tables"} & set(names)

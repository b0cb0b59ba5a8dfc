import json
import os
import subprocess
import sys

_PROGRAM = """
import json, threadpoolctl
from ranbox_gui.searches.runtime.blas import single_threaded

def threads():
    return [each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"]

with single_threaded():
    import scipy.linalg
    during = threads()
print(json.dumps([during, threads()]))
"""


def test_a_library_that_a_search_loads_is_held_to_one_thread_too():
    """In a process of its own, since this one has loaded SciPy already."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    during, after = json.loads(subprocess.check_output([sys.executable, "-c", _PROGRAM], env=environment))
    assert during == [1] * len(after)
    assert len(set(after)) <= 1

"""The paper's search beside that of another checkout, in turns, on one thread. They must give the same boxes."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from tests.benchmarks.common import parser, print_head, print_machine, print_row

CASES = {
    "6 of 20 flat columns, centre, Z_PL, volume": ("flat", {"preset": "synthetic", "trials": 10_000}),
    "12 of 50, KDE, R_1, sidebands": ("real", {"preset": "physics", "trials": 5000}),
    "The same from the centre": ("real", {"preset": "physics", "trials": 2500, "seeding": "centre"}),
    "The same with the exact KDE": ("real", {"preset": "physics", "trials": 400, "seeding": "kde-exact"}),
}
_SERVER = """
import ast, sys, numpy as np, ranbox_gui
rng, stored = np.random.default_rng(0), np.load(sys.argv[1])["X"]
tables = {"flat": rng.random((5000, 20)), "real": stored[rng.choice(len(stored), 5000, False)]}
for name, options in map(ast.literal_eval, sys.stdin):
    result = ranbox_gui.search(tables[name], threads=1, **options)
    print(result.seconds, *(f"{box.n_in}:{box.score:.6f}" for box in result.boxes + result.findings), flush=True)
"""


def main():
    arguments = parser(__doc__, seeds=5)
    arguments.add_argument("checkout", type=Path)
    given = arguments.parse_args()
    command = [sys.executable, "-P", "-c", _SERVER, given.data / "miniboone.npz"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    folders = Path(__file__).parents[2], given.checkout
    servers = [
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(each)}, **pipes) for each in folders
    ]

    def ask(server, name, options):
        print((name, options), file=server.stdin, flush=True)
        taken, *boxes = server.stdout.readline().split()
        return float(taken) / options["trials"] * 1e3, boxes

    print_machine()
    print_head("5,000 rows, for each subspace", "Now", "Then", "Times as fast", "Runs with the same boxes")
    for title, (name, options) in CASES.items():
        runs = [
            [ask(each, name, options | {"seed": seed}) for each in servers] for seed in range(given.seeds)
        ]
        times = np.array([[taken for taken, _ in run] for run in runs])
        now, then = (f"{each:.3f} ms" for each in np.median(times, axis=0))
        same = sum(ours == theirs for (_, ours), (_, theirs) in runs)
        print_row(title, now, then, f"{np.median(times[:, 1] / times[:, 0]):.2f}", f"{same} of {len(runs)}")
    for server in servers:
        server.communicate()


if __name__ == "__main__":
    main()

"""CPU time of cross-sections, and of tuned finite elements, at a true error of 1e-7.

    pip install ".[benchmark]"
    python tests/benchmarks/cross_sections.py
    python tests/benchmarks/cross_sections.py --values > tests/data/section_values.csv

The error is the largest on the diagonal of the matrix, against cylcap at rtol=1e-11. NGSolve uses
the symmetry in x. Our time includes the drawing, both halves, and estimating the error.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import sys
from functools import partial
from pathlib import Path

import numpy as np
from ngsolve_boxes import planar_matrix
from racing import fastest

sys.path.append(str(Path(__file__).parents[1]))
from boxed_sections import SECTIONS, solved


def race(name, case):
    exact = solved(*case, 1e-11).matrix.diagonal()

    def good(matrix):
        return np.abs(matrix.diagonal() / exact - 1).max() <= 1e-7

    ladders = [[(order, order + more) for order in range(4, 15)] for more in (1, -1, 3)]
    theirs, level = fastest(partial(planar_matrix, *case), ladders, good, 10)
    rtols = [[(10 ** (-n / 2),) for n in range(4, 17)]]
    own, rtol = fastest(lambda rtol: solved(*case, rtol).matrix, rtols, good, 10)
    print(
        f"{name:16} NGSolve {1e3 * theirs:5.0f} ms at order, layers = {level}; "
        f"cylcap {1e3 * own:4.0f} ms at rtol = {rtol[0]:.0e}; ratio {theirs / own:.1f}",
        flush=True,
    )
    return theirs / own


def print_values():
    """NGSolve's own values, and their change from two orders fewer."""
    print("section,row,column,value,change")
    for name, case in SECTIONS.items():
        coarse, fine = (planar_matrix(*case, order, order + 2) for order in (12, 14))
        for i, j in zip(*np.triu_indices(len(fine)), strict=True):
            print(f"{name},{i},{j},{fine[i, j]:.12g},{abs(coarse[i, j] / fine[i, j] - 1):.0e}")


if __name__ == "__main__":
    if "--values" in sys.argv:
        print_values()
    else:
        ratios = np.array([race(*item) for item in SECTIONS.items()])
        mean = np.exp(np.nanmean(np.log(ratios)))
        print(f"geometric mean of {np.isfinite(ratios).sum()} ratios: {mean:.1f}")

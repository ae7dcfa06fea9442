"""CPU time of round plates with a slab, and of tuned finite elements, at a true error of 1e-7.

    pip install ".[benchmark]"
    python tests/benchmarks/slabs.py

The error is that of the capacitance, against cylcap at rtol=1e-9. Both sides give the whole matrix,
and use the mirror plane if the slab fills the gap. Our time includes estimating the error.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from functools import partial

import ngsolve_boxes
import numpy as np
from racing import fastest

import cylcap_core as cc

CASES = [  # gap, the plates' thickness, eps_r, the slab's thickness, overhang
    (0.1, 0.1, 4, None, 0),
    (0.1, 0, 10, None, 0),
    (0.1, 0.1, 80, None, 0.3),
    (0.2, 0.05, 3, 0.1, 0.5),
    (0.01, 0.02, 2.25, None, 0),
    (0.002, 0.02, 3.2, None, 0.1),
    (0.02, 0.01, 6, 0.015, 0),
    (1, 0, 2.5, None, 1),
]


def ours(gap, thickness, eps_r, depth, overhang, rtol):
    slab = cc.Slab(eps_r, thickness=depth, overhang=overhang)
    return cc.plates(gap, radius=1, thickness=thickness, slab=slab, rtol=rtol).matrix


def capacitance(matrix):
    return np.linalg.det(matrix) / matrix.sum()


def race(case):
    exact = capacitance(ours(*case, 1e-9))

    def good(matrix):
        return abs(capacitance(matrix) / exact - 1) <= 1e-7

    ladders = [[(order, order + more) for order in range(4, 15)] for more in (1, -1, 3)]
    theirs, level = fastest(partial(ngsolve_boxes.plates, *case), ladders, good, 10)
    own, rtol = fastest(partial(ours, *case), [[(10 ** (-n / 2),) for n in range(4, 17)]], good, 10)
    print(
        f"{case!s:32} NGSolve {1e3 * theirs:5.0f} ms at order, layers = {level}; "
        f"cylcap {1e3 * own:4.0f} ms at rtol = {rtol[0]:.0e}; ratio {theirs / own:.1f}",
        flush=True,
    )
    return theirs / own


if __name__ == "__main__":
    ratios = np.array([race(case) for case in CASES])
    mean = np.exp(np.nanmean(np.log(ratios)))
    print(f"geometric mean of {np.isfinite(ratios).sum()} ratios: {mean:.1f}")

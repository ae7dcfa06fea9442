"""Choose the modes and the nodes for placed bodies, and estimate the error."""

from __future__ import annotations

import math

import numpy as np

from cylcap_core._solvers.azimuthal import placed, system
from cylcap_core._solvers.azimuthal.charge import BodyGrid
from cylcap_core._solvers.azimuthal.kernels import ROUNDING
from cylcap_core._solvers.azimuthal.problems import Posed
from cylcap_core._solvers.driver import Solution
from cylcap_core._solvers.panel.collocation import ORDERS, typical_error
from cylcap_core._validate import Array

MAX_ENTRIES = 1.8e8  # 1.4 GB
MAX_MODES = 300


def _enough(spectrum: Array, tolerance: float) -> int:
    """The modes that leave out less than `tolerance` of the energy, if it falls geometrically."""
    count = len(spectrum)
    envelope = np.maximum.accumulate(spectrum[::-1])[::-1] + 1e-300  # symmetry may empty odd modes
    span = max(1, (count - 2) // 2)
    decay = max(math.log(envelope[-2 - span] / envelope[-2]) / span, 1e-3)
    left = envelope[-2] * math.exp(-decay) / -math.expm1(-decay)  # the last mode is aliased
    return count + math.ceil(math.log(max(left / tolerance, 1)) / decay)


def _finer(modes: Array) -> Array:
    return np.asarray(modes + modes // 4 + 2)


class _PoseSolver:
    """Solves one problem with any order and numbers of modes."""

    def __init__(self, problem: Posed, rtol: float) -> None:
        self._problem, self._rtol = problem, rtol
        self._meshers = placed.meshers(problem.bodies, problem.ground)

    def _nodes(self, order: int) -> Array:
        return np.array([mesher.unknowns(order) for mesher in self._meshers])

    def fits(self, order: int, modes: Array) -> bool:
        entries = system.entries(self._nodes(order), modes, self._problem.ground)
        return bool(order <= ORDERS[1] and modes.max() <= MAX_MODES and entries <= MAX_ENTRIES)

    def require_room(self, order: int, modes: Array) -> None:
        if not self.fits(order, modes):
            raise ValueError(
                f"this pose needs at least {modes.max()} Fourier modes and "
                f"{self._nodes(order) @ modes} unknowns, which is too many; widen the narrowest "
                f"gap, draw fewer corners, or ask for a larger rtol than {self._rtol:g}"
            )

    def answer(self, order: int, modes: Array) -> system.Answer:
        parts = zip(self._problem.bodies, self._meshers, modes.tolist(), strict=True)
        grids = [BodyGrid(body.pose, *mesher.mesh(order), order, m) for body, mesher, m in parts]
        return system.solve(grids, self._problem.ground, max(self._rtol / 10, 1e-12))

    def change(self, coarse: system.Answer, fine: system.Answer) -> float:
        numbers = self._problem.numbers(fine)
        difference = np.abs(numbers - self._problem.numbers(coarse))
        return float((difference / self._problem.scales(numbers)).max())


def solve(problem: Posed, rtol: float) -> Solution:
    """Raise the modes at a low order, where that is cheap, and then raise the order.

    The change in each step is the error before it, and the last two changes make the estimate.
    """
    solver, aim = _PoseSolver(problem, rtol), max(rtol, ROUNDING) / 2
    order = next((n for n in range(4, 12) if typical_error(n) <= 1.01 * rtol), 12)
    modes, by_modes, by_order = np.full(len(problem.bodies), 4), math.inf, math.inf
    solver.require_room(order + 3, _finer(modes))
    coarse = fine = solver.answer(order, modes)
    # Across a narrow gap, large charges of opposite sign nearly cancel in the potential.
    floor = ROUNDING * (1 + (fine.matrix.diagonal() / [b.size for b in problem.bodies]).max())
    while by_modes > max(aim, floor):
        wanted = np.array([_enough(spectrum, aim) for spectrum in fine.spectra])
        if by_modes >= 100 * rtol:  # the more modes a trend rests on, the more of it is believed
            believed = np.select([modes >= 20, modes >= 10], [wanted // 2, wanted // 3], modes)
            solver.require_room(order + 3, np.maximum(believed, modes))
        wanted = np.minimum(wanted, 5 * modes // 2)
        # A body whose last modes are far weaker than another's needs no more of them.
        tails = np.array([spectrum[-2:].max() for spectrum in fine.spectra])
        more = np.maximum(wanted, np.where(tails < 1e-4 * tails.max(), modes, _finer(modes)))
        if by_modes < 100 * rtol and not solver.fits(order + 3, more):
            break
        solver.require_room(order + 3, more)
        coarse, modes, fine = fine, more, solver.answer(order, more)
        by_modes = solver.change(coarse, fine)
    while by_order > max(rtol - by_modes - floor, aim, floor) and solver.fits(order + 3, modes):
        order, previous = order + 3, fine
        fine = solver.answer(order, modes)
        by_order = solver.change(previous, fine)
    error = max(by_modes + by_order, typical_error(order), fine.residual / 100) + floor
    charges = fine.charge, coarse.charge
    return Solution(problem.numbers(fine), error, "panel", order, charges=charges)

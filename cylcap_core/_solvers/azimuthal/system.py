"""The equations for the charge on placed bodies, solved by GMRES.

A body acts on itself mode by mode. Between bodies all modes mix, and the potential is held at each
node at each azimuth. The preconditioner keeps only what each mode does to the same mode, on any
body. That is exact for coaxial bodies, so a narrow gap between plates costs few iterations.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from cylcap_core._solvers import progress
from cylcap_core._solvers.azimuthal import kernels
from cylcap_core._solvers.azimuthal.charge import BodyGrid, Charge, reflected
from cylcap_core._solvers.panel.hodlr import Inverse, factored
from cylcap_core._solvers.panel.influence import influence, nodes
from cylcap_core._validate import Array


class Answer(NamedTuple):
    """The charge with each body in turn at unit potential, and what follows from it."""

    charge: Charge
    matrix: Array
    spectra: list[Array]  # for each body, the largest share of any column's energy in each mode
    residual: float  # the most by which a potential was missed


def entries(nodes: Array, modes: Array, ground: float | None) -> float:
    """How many numbers the equations hold, for bodies with so many nodes and modes."""
    unknowns = nodes * modes.astype(float)
    between = unknowns.sum() ** 2 - (unknowns @ unknowns if ground is None else 0)
    by_mode = sum(nodes[modes > m].sum() ** 2.0 for m in range(modes.max()))
    return float(between + unknowns @ nodes + by_mode)


def _own(grid: BodyGrid) -> Array:
    kernel = kernels.potential(grid.modes)
    return influence(kernel, *nodes(grid.panels, grid.order), grid.panels, grid.order)


class _ModeSystem:
    """The unknowns are held as one array: body after body, then mode after mode, then nodes."""

    def __init__(self, grids: Sequence[BodyGrid], ground: float | None) -> None:
        self._grids, self._ground = grids, ground
        self._starts = np.cumsum([0, *(grid.modes * grid.nodes for grid in grids)])
        self._own = [_own(grid) for grid in grids]
        self._to_modes = [np.linalg.inv(grid.cosines) for grid in grids]
        pairs = [
            (i, j) for i, j in np.ndindex(len(grids), len(grids)) if i != j or ground is not None
        ]
        self._between: dict[tuple[int, int], Array] = {}
        for done, (i, j) in enumerate(pairs):
            self._between[i, j] = self._block(i, j, done, len(pairs))
        self._by_mode = [self._same_mode(m) for m in range(max(grid.modes for grid in grids))]

    def _block(self, i: int, j: int, done: int, pairs: int) -> Array:
        """The potential at body i's points from body j's unknowns, and from their images."""
        (xz, y), source = self._grids[i].points(), self._grids[j]
        block = np.empty((source.modes, len(xz), source.nodes))
        for rows in source.batches(len(xz)):
            share = (done + rows.start / len(xz)) / pairs
            progress.report(f"solving for {self._starts[-1]} unknowns, {share:.0%}")
            block[:, rows] = source.potentials(xz[rows], y[rows]) if i != j else 0
            if self._ground is not None:
                block[:, rows] -= source.potentials(reflected(xz[rows], self._ground), y[rows])
        return block

    def _same_mode(self, m: int) -> tuple[Array, Inverse]:
        """The unknowns of mode m, and the inverse of their effect on that mode."""
        having = [i for i, grid in enumerate(self._grids) if m < grid.modes]

        def part(i: int, j: int) -> Array:
            own = self._own[i][m] if i == j else 0.0
            if (i, j) not in self._between:
                return np.asarray(own)
            block = self._between[i, j][m].reshape(self._grids[i].modes, self._grids[i].nodes, -1)
            return np.asarray(own + np.tensordot(self._to_modes[i][m], block, 1))

        counts = {i: self._grids[i].nodes for i in having}
        rows = [self._starts[i] + m * count + np.arange(count) for i, count in counts.items()]
        matrix = np.block([[part(i, j) for j in having] for i in having])
        return np.concatenate(rows), factored(matrix)

    def split(self, x: Array) -> list[Array]:
        """For each body, a view of shape (modes, nodes, columns)."""
        parts = zip(self._grids, np.split(x, self._starts[1:-1]), strict=True)
        return [part.reshape(grid.modes, grid.nodes, -1) for grid, part in parts]

    def potentials(self, x: Array) -> Array:
        """The modes of the potential that the charges x give."""
        charges, total = self.split(x), np.empty_like(x)
        parts = self.split(total)
        for part, own, charge in zip(parts, self._own, charges, strict=True):
            part[:] = own @ charge
        for (i, j), block in self._between.items():
            # A product for each mode and column is faster than BLAS's with so few columns.
            values = (block[:, None] @ charges[j].swapaxes(1, 2)[..., None]).sum(axis=0)
            values = values.reshape(-1, *parts[i].shape[:2])
            parts[i] += (self._to_modes[i] @ values).transpose(1, 2, 0)
        return total

    def roughly(self, potentials: Array) -> Array:
        """The charges that would give these potentials if no modes mixed."""
        x = np.empty_like(potentials)
        for rows, inverse in self._by_mode:
            x[rows] = inverse(potentials[rows])
        return x

    def unit_potentials(self) -> Array:
        loads = np.zeros((self._starts[-1], len(self._grids)))
        for i, part in enumerate(self.split(loads)):
            part[0, :, i] = 1
        return loads


def solve(grids: Sequence[BodyGrid], ground: float | None, tolerance: float) -> Answer:
    """Hold each body in turn at unit potential, to within about `tolerance`."""
    system = _ModeSystem(grids, ground)
    loads = system.unit_potentials()

    def apply(flat: Array) -> Array:
        progress.report(f"solving for {len(loads)} unknowns, iterating")
        return system.potentials(system.roughly(flat.reshape(loads.shape))).ravel()

    # All the columns go through as one vector, since reading the matrix is what takes the time.
    operator = LinearOperator((loads.size, loads.size), apply, dtype=float)
    flat = gmres(operator, loads.ravel(), rtol=tolerance, restart=300, maxiter=2)[0]
    unmixed = flat.reshape(loads.shape)
    x = system.roughly(unmixed)
    missed, amounts = loads - system.potentials(x), system.split(x)

    def energies(potentials: Array) -> list[Array]:
        """For each body, the charge times the potentials: shape (modes, columns, columns)."""
        parts = zip(amounts, system.split(potentials), strict=True)
        return [
            q.swapaxes(1, 2) @ v * np.r_[1, np.full(len(q) - 1, 0.5)][:, None, None]
            for q, v in parts
        ]

    # By Green's reciprocity theorem, this term removes the first order of what GMRES left.
    matrix = np.array([amount[0].sum(axis=0) for amount in amounts])
    matrix += sum(energy.sum(axis=0) for energy in energies(missed))
    shares = [energy.diagonal(axis1=1, axis2=2) / matrix.diagonal() for energy in energies(unmixed)]
    spectra = [np.abs(share).max(axis=1) for share in shares]
    return Answer(Charge(grids, amounts, ground), matrix, spectra, float(np.abs(missed).max()))

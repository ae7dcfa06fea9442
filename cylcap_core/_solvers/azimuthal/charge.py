"""One body's charge as a cosine series in its azimuth, with its potential and field."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cylcap_core._geometry.pose import Pose
from cylcap_core._solvers import progress
from cylcap_core._solvers.azimuthal import kernels
from cylcap_core._solvers.equations import Media
from cylcap_core._solvers.fields.distribution import Distribution, Foot
from cylcap_core._solvers.panel.influence import blocks, influence, nodes
from cylcap_core._solvers.panel.kernels import Kernel
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

_ENTRIES = 2_000_000  # kernel values in memory at once


class BodyGrid(NamedTuple):
    """A body's unknowns: so many modes at each node of its panels, and as many azimuths.

    The azimuths include 0 and pi, where a small neighbour must be, so none is overlooked.
    """

    pose: Pose
    panels: Panels
    media: Media
    order: int
    modes: int

    @property
    def nodes(self) -> int:
        return self.order * len(self.panels.start)

    @property
    def azimuths(self) -> Array:
        return np.linspace(0, np.pi, self.modes)

    @property
    def cosines(self) -> Array:
        """The matrix that takes the modes to values at the azimuths."""
        return np.asarray(np.cos(np.outer(self.azimuths, np.arange(self.modes))))

    @property
    def weights(self) -> Array:
        """The trapezoidal rule for a mean over the azimuths."""
        return np.asarray(np.r_[0.5, np.ones(self.modes - 2), 0.5] / (self.modes - 1))

    def points(self) -> tuple[Array, Array]:
        """Every node at every azimuth, as points in space. The nodes vary fastest."""
        xz, y = self.pose.in_space(np.add(*nodes(self.panels, self.order)), self.azimuths[:, None])
        return xz.ravel(), y.ravel()

    def batches(self, points: int, outputs: int = 1) -> Iterator[slice]:
        """Slices through so many points, small enough for a kernel with `outputs` for each mode."""
        return blocks(points, outputs * self.modes * self.nodes, _ENTRIES)

    def _influence(self, kernel: Kernel, xz: Array, y: Array) -> tuple[Array, Array]:
        """The kernel's influence at points in space, and their azimuths."""
        points, azimuth = self.pose.seen(xz, y)
        points += 1e-30  # the field's kernel divides by r
        return influence(kernel, points, np.zeros_like(points), self.panels, self.order), azimuth

    def potentials(self, xz: Array, y: Array) -> Array:
        """The potential of each unknown at points in space: shape (modes, points, nodes)."""
        values, azimuth = self._influence(kernels.potential(self.modes), xz, y)
        values *= np.cos(np.outer(np.arange(self.modes), azimuth))[:, :, None]
        return values

    def field(self, xz: Array, y: Array, charges: Array) -> tuple[Array, Array]:
        """E_x + i E_z and E_y, of shape (points, columns), from (modes, nodes, columns) charges."""
        parts = []
        for rows in self.batches(len(xz), 3):
            progress.report("evaluating the field")
            values, azimuth = self._influence(kernels.field(self.modes), xz[rows], y[rows])
            values = values.reshape(3, self.modes, len(azimuth), self.nodes) @ charges
            waves = np.exp(1j * np.outer(np.arange(self.modes), azimuth))[:, :, None]
            e_r, e_z = (values[:2] * waves.real).sum(axis=1)
            e_phi = (values[2] * waves.imag).sum(axis=0)
            across = (e_r + 1j * e_phi) * np.exp(1j * azimuth)[:, None]
            parts.append(((across.real + 1j * e_z) * self.pose.turn, across.imag))
        in_plane, e_y = map(np.concatenate, zip(*parts, strict=True))
        return in_plane, e_y


def reflected(xz: Array, ground: float) -> Array:
    """Points x + iz, reflected in the earthed plane."""
    return np.asarray(xz.conj() + 2j * ground)


@dataclass(frozen=True, eq=False)
class Charge:
    """The charge on all the bodies: for each an array of shape (modes, nodes, columns)."""

    grids: Sequence[BodyGrid]
    amounts: Sequence[Array]
    ground: float | None

    def combined(self, weights: Array) -> Charge:
        """One column, made of so much of each."""
        return replace(self, amounts=[amount @ weights[:, None] for amount in self.amounts])

    def mode(self, body: int, m: int) -> Distribution:
        """One mode of the first column, as if it were a body's whole charge."""
        panels, order = self.grids[body].panels, self.grids[body].order
        return Distribution(panels, order, self.amounts[body][m, :, 0], self.grids[body].media)

    def gross_force(self, body: int) -> float:
        """The size of the first column's pulls on a body, before they cancel."""
        grid, areas = self.grids[body], self.mode(body, 0).areas()
        amount = grid.weights @ np.abs(grid.cosines @ self.amounts[body][..., 0]).sum(axis=1)
        return float(2 * np.pi * amount**2 / areas.sum())

    def feet(self, xz: Array, y: Array) -> Iterator[tuple[int, Foot, Array]]:
        """For each body: its index, where the points lie on it, and their azimuths."""
        for body, grid in enumerate(self.grids):
            points, azimuth = grid.pose.seen(xz, y)
            yield body, self.mode(body, 0).locate(points), azimuth

    def density(self, xz: Array, y: Array) -> Array:
        """Of the first column; NaN at points off the surfaces, and infinite on a sharp edge."""
        density = np.full(len(xz), np.nan)
        for body, (panel, t, on, edge), azimuth in self.feet(xz, y):
            found = sum(
                self.mode(body, m).density(panel[on], t[on]) * np.cos(m * azimuth[on])
                for m in range(self.grids[body].modes)
            )
            density[on] = np.where(edge[on], np.copysign(np.inf, found), found)
        return density

    def _direct_potential(self, xz: Array, y: Array) -> Array:
        total = np.zeros(len(xz))
        for grid, amount in zip(self.grids, self.amounts, strict=True):
            for rows in grid.batches(len(xz)):
                progress.report("evaluating at points")
                total[rows] += (grid.potentials(xz[rows], y[rows]) @ amount).sum(axis=0)[:, 0]
        return total

    def potential(self, xz: Array, y: Array) -> Array:
        """Of the first column, at points in space."""
        direct = self._direct_potential(xz, y)
        if self.ground is None:
            return direct
        return np.asarray(direct - self._direct_potential(reflected(xz, self.ground), y))

    def _image_field(self, body: int, xz: Array, y: Array) -> tuple[Array, Array]:
        assert self.ground is not None
        in_plane, e_y = self.grids[body].field(reflected(xz, self.ground), y, self.amounts[body])
        return -in_plane.conj(), -e_y

    def _free_field(self, xz: Array, y: Array) -> Array:
        each = range(len(self.grids))
        parts = [self.grids[i].field(xz, y, self.amounts[i]) for i in each]
        parts += [self._image_field(i, xz, y) for i in each if self.ground is not None]
        in_plane, e_y = (np.sum(part, axis=0)[:, 0] for part in zip(*parts, strict=True))
        return np.array([in_plane.real, e_y, in_plane.imag])

    def field(self, xz: Array, y: Array) -> Array:
        """E_x, E_y and E_z of the first column: shape (3, points), and NaN on a sharp edge.

        On a surface it is taken just beside it, on the side where it is stronger.
        """
        field, free = np.empty((3, len(xz))), np.ones(len(xz), dtype=bool)
        for body, (panel, t, on, edge), azimuth in self.feet(xz, y):
            pose, panels = self.grids[body].pose, self.grids[body].panels.take(panel[on])
            t = t[on].clip(1e-5, 1 - 1e-5)
            step = 1e-7j * panels.length * panels.tangent(t) * [[1], [-1]]
            beside = pose.in_space(panels.anchor + panels.offset(t) + step, azimuth[on])
            left, right = np.split(self._free_field(*map(np.ravel, beside)), 2, axis=1)
            field[:, on] = np.where((left**2 - right**2).sum(axis=0) > 0, left, right)
            field[:, edge], free[on] = np.nan, False
        field[:, free] = self._free_field(xz[free], y[free])
        return field

    @cached_property
    def loads(self) -> Array:
        """F_x, F_z and the torque about y, on each body, as quadratic forms in the columns.

        The shape is (bodies, 3, columns, columns). A load is the others' field acting on the
        body's charge, and each pair of bodies is evaluated once, by action and reaction.
        """
        count, columns = len(self.grids), self.amounts[0].shape[2]
        loads = np.zeros((count, 3, columns, columns))
        for i, (grid, amount) in enumerate(zip(self.grids, self.amounts, strict=True)):
            xz, y = grid.points()
            charges = np.tensordot(grid.weights[:, None] * grid.cosines, amount, 1)
            charges = charges.reshape(-1, columns).T

            def load(in_plane: Array, body: int, xz: Array = xz, q: Array = charges) -> Array:
                torque = (in_plane.conj() * (xz - self.grids[body].pose.origin)[:, None]).imag
                return np.asarray(q @ np.array([in_plane.real, in_plane.imag, torque]))

            for j in range(count):
                if j > i:
                    in_plane = self.grids[j].field(xz, y, self.amounts[j])[0]
                    loads[i] += load(in_plane, i)
                    loads[j] -= load(in_plane, j)
                if self.ground is not None:
                    loads[i] += load(self._image_field(j, xz, y)[0], i)
        return loads

"""The panel method: equations at the Gauss nodes of graded panels.

The unknown is the total charge, free and bound, which acts as if in a vacuum. On metal the
potential is held. On an interface between dielectrics the free charge is zero.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from cylcap_core._numerics.quadrature import gauss
from cylcap_core._solvers import progress
from cylcap_core._solvers.equations import Surface, System
from cylcap_core._solvers.panel import hodlr, kernels, symmetry
from cylcap_core._solvers.panel.influence import blocks, influence, kernel_matrix, nodes
from cylcap_core._solvers.panel.mesh import Mesher
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

ORDERS = (4, 24)
MAX_UNKNOWNS = 40_000
DENSE = 2000  # more unknowns than this are solved hierarchically
_NARROW = 5e-4  # a height over a radius, below which a difference would lose over three digits
_NONE = np.arange(0)


def typical_error(order: int) -> float:
    """Relative error of a capacitance with `order` nodes a panel: an envelope of measurements."""
    return float(10 ** (-2 - 0.75 * order))


class PanelSystem(System):
    """Collocation equations for bodies above a mirror plane at the height `mirror`, if any."""

    def __init__(
        self,
        mesher: Mesher,
        order: int,
        mirror: float | None = None,
        green: kernels.Green = kernels.RINGS,
    ) -> None:
        self._green = green
        (self._panels, self._media), self._order = mesher.mesh(order), order
        self._nodes, self._base = nodes(self._panels, order), -(mirror or 0.0)
        self._mirror = mirror is not None
        self.points = self._nodes[0] + 1j * self._base + self._nodes[1]
        self.owner = np.repeat(self._panels.owner, order)
        self._metal = np.repeat(self._media.metal, order)
        self.charge = self._metal.astype(float)
        # Close to the plane, a source and its image must be subtracted inside the kernel.
        metal = self.points[self._metal]
        self._narrow = self._mirror and bool((metal.imag < _NARROW * metal.real).any())

        # The free charge at a node is mean * (its charge + contrast * the mean normal field).
        t, weights = gauss(order)
        columns, mean = self._panels.columns(), self._media.mean
        self._normal, self._mean = 1j * columns.tangent(t).ravel(), np.repeat(mean, order)
        contrast = (self._media.jump / mean / (4 * np.pi))[:, None]
        self._contrast = (contrast * columns.area(t, green.rings) * weights).ravel()
        self._sheets = np.flatnonzero(self._metal & (self._contrast != 0))  # between two media
        self._inverses: dict[int, hodlr.Inverse] = {}

    def _influence(self, kernel: kernels.Kernel, rows: Array, panels: Panels) -> Array:
        anchor, offset = self._nodes[0][rows], self._nodes[1][rows]
        return influence(kernel, anchor, offset, panels, self._order, self._base)

    def _conditions(self, held: Array, crossed: Array, panels: Panels) -> Array:
        """The potential at the nodes `held`, then contrast * the mean normal field at `crossed`.

        With a mirror there are two matrices: the panels' less their images', and the images' own.
        """
        if self._narrow and len(held):
            parts = [self._influence(self._green.mirrored_potential, held, panels)]
            if len(crossed):
                parts.append(self._conditions(held[:0], crossed, panels))
            return np.concatenate(parts, axis=1)
        kernel, rows = self._green.potential, np.concatenate([held, crossed])
        if len(crossed):
            normal = self._normal[rows] * self._contrast[rows]
            flux = kernels.Flux(self._green.field.values, normal, len(held))
            kernel = kernel._replace(symmetric=False, flux=flux)
        if not self._mirror:
            return self._influence(kernel, rows, panels)
        both = Panels.join([panels, panels.mirrored().raised(-2 * self._base)])
        matrices = self._influence(kernel, rows, both).reshape(len(rows), 2, -1).swapaxes(0, 1)
        matrices[0] -= matrices[1]
        return matrices

    def _nodes_of(self, panels: Array) -> Array:
        found = panels[..., None] * self._order + np.arange(self._order)
        return np.asarray(found.reshape(*panels.shape[:-1], panels.shape[-1] * self._order))

    def _matrices(self, targets: Array, panels: Array, sheets: Array = _NONE) -> Array:
        """The equations on `targets` in the unknowns of `panels`, then the fluxes at `sheets`."""
        rows, columns = self._nodes_of(targets), self._nodes_of(panels)
        metal = self._metal[rows]
        held, crossed = rows[metal], rows[~metal]
        matrices = self._conditions(
            held, np.concatenate([crossed, sheets]), self._panels.take(panels)
        )
        if len(crossed):
            matrices[0, len(held) : len(rows)] += crossed[:, None] == columns
        if not metal[: len(held)].all():  # put the rows back in their order
            matrices[:, np.argsort(~metal, kind="stable")] = matrices[:, : len(rows)].copy()
        return matrices

    def _with_sign(self, matrices: Array, sign: int) -> Array:
        return np.asarray(
            matrices[0] + 2 * matrices[1] if self._mirror and sign > 0 else matrices[0]
        )

    @cached_property
    def _all(self) -> Array:
        return np.arange(len(self._panels.start))

    @cached_property
    def _copies(self) -> Array:
        """All the panels, in rows that are reflections of the first."""
        if self._green.rings:
            return self._all[None]
        return symmetry.copies(self._panels, self._media, upright_only=self._mirror)

    @property
    def _small(self) -> bool:
        return len(self.owner) ** 2 <= DENSE**2 * len(self._copies)

    @cached_property
    def _dense(self) -> Array:
        return self._matrices(self._copies[0], self._copies.ravel(), self._sheets)

    @property
    def image(self) -> Array:  # type: ignore[override]
        return np.asarray(self._dense[-1])

    def _inverse(self, sign: int) -> hodlr.Inverse:
        size, done = len(self.owner), 0.0
        progress.report(f"solving for {size} unknowns")
        if self._small:
            matrix = self._with_sign(self._dense[:, : size // len(self._copies)], sign)
            return symmetry.inverse(matrix, self._nodes_of(self._copies))

        def block(targets: Array, panels: Array) -> Array:
            nonlocal done
            parts = []
            for rows in blocks(len(targets), len(panels) * self._order**2, 4_000_000):
                parts.append(self._with_sign(self._matrices(targets[rows], panels), sign))
                done += parts[-1].size / size**2
                progress.report(f"solving for {size} unknowns, {done:.0%}")
            return np.vstack(parts) if len(parts) > 1 else parts[0]

        places = self.points[self._order // 2 :: self._order]
        tolerance = max(1e-3 * typical_error(self._order), 3e-14)
        return hodlr.inverse(block, self._all, places, self._order, tolerance)

    def solve(self, sign: int, load: Array) -> Array:
        sign = sign if self._mirror else -1
        if sign not in self._inverses:
            self._inverses[sign] = self._inverse(sign)
        return self._inverses[sign](load)

    def _outer_flux(self, field: Array) -> Array:
        return np.asarray((field * (self._contrast * self._normal.conj())[:, None]).real)

    def load(self, potential: Array, field: Array) -> Array:
        """The loads of outer sources, from columns of their potentials and fields at the nodes."""
        return np.where(self._metal[:, None], -potential, -self._outer_flux(field))

    def field_load(self) -> Array:
        return self.load(-self.points.imag[:, None], np.array(1j))[:, 0]

    def from_sources(self, kernel: kernels.Kernel, places: Array) -> Array:
        """The kernel at the nodes, for sources whose heights are counted as those of `points`."""
        sources = places - 1j * self._base, np.zeros_like(places)
        return kernel_matrix(kernel, *self._nodes, sources, self._base)

    @cached_property
    def _sheet_fluxes(self) -> Array:
        if self._small:
            return self._dense[:, -len(self._sheets) :]
        return self._matrices(_NONE, self._copies.ravel(), self._sheets)

    def free(self, sign: int, x: Array, field: Array | None = None) -> Array:
        free, rows = x * self.charge[:, None], self._sheets
        if len(rows):
            columns = self._nodes_of(self._copies.ravel())
            free[rows] += self._with_sign(self._sheet_fluxes, sign) @ x[columns]
            free[rows] += 0 if field is None else self._outer_flux(field)[rows]
        return np.asarray(free * self._mean[:, None])

    def moments(self) -> tuple[Array, Array]:
        return self.points.imag, 2 * self.points.imag**2 - self.points.real**2

    def repulsion(self, x: Array) -> Array:
        field = self._influence(kernels.image_field, np.arange(len(x)), self._panels)[0]
        return np.asarray((x * (field @ x)).sum(axis=0))

    def surface(self, x: Array) -> Surface:
        return Surface(self._panels.raised(self._base), self._order, x, self._media, self._green)

"""Density, potential and field of a known surface charge, whichever method found it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cylcap_core._numerics.quadrature import expansion, gauss, polynomials
from cylcap_core._solvers.equations import IMAGE, Media, System
from cylcap_core._solvers.fields import maps
from cylcap_core._solvers.panel import kernels
from cylcap_core._solvers.panel.influence import blocks, kernel_matrix, within
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._solvers.problems import Mode
from cylcap_core._validate import Array

_MATRIX_ENTRIES = 1_000_000  # points times panels in memory at once
_ON_SURFACE = 1e-9  # a point counts as on the surface within this fraction of the local radius


class Foot(NamedTuple):
    """For each point: whether it lies on a surface, and if so the panel and the parameter there."""

    panel: Array
    t: Array
    on_surface: Array
    on_edge: Array


class Sources(NamedTuple):
    """Given point or line charges and their images, each with the bound charge that screens it."""

    places: Array = np.empty(0, dtype=complex)
    amounts: Array = np.empty(0)


class Distribution(NamedTuple):
    """Charges, free plus bound, at the nodes of panels and their images; and the outer sources.

    A field is the complex number E_r + i E_z, or E_x + i E_y in a cross-section.
    """

    panels: Panels
    order: int
    charges: Array
    media: Media
    applied: complex = 0j
    sources: Sources = Sources()
    green: kernels.Green = kernels.RINGS

    @classmethod
    def of(cls, system: System, modes: Sequence[Mode], *, mirror: bool) -> Distribution:
        """A distribution with one column of charges for each mode."""
        columns = np.stack([x[:, 0] for _, x in modes], axis=1)
        panels, order, charges, media, green = system.surface(columns)
        media = media or Media.vacuum(panels)
        if system.whole or not mirror:
            return cls(panels, order, 2 * charges if system.whole else charges, media, green=green)
        images = panels.mirrored()._replace(owner=np.full_like(panels.owner, IMAGE))
        charges = np.vstack([charges, charges * [sign for sign, _ in modes]])
        return cls(Panels.join([panels, images]), order, charges, media.with_images(), green=green)

    def combined(self, weights: Array, applied: complex = 0j) -> Distribution:
        """So much of each mode. One more column, if there is one, is that of a unit field up."""
        weights = np.r_[weights, applied.imag][: self.charges.shape[1]]
        return self._replace(charges=self.charges @ weights, applied=applied)

    def part(self, chosen: Array) -> Distribution:
        """The charge on the chosen panels only."""
        charges = self.charges[np.repeat(chosen, self.order)]
        return self._replace(
            panels=self.panels.take(chosen), charges=charges, media=self.media.take(chosen)
        )

    def bases(self) -> Distribution:
        """The charge on the flat ends of a cylinder."""
        return self.part(np.abs(self.panels.tangent(np.array(0.5)).real) > 0.5)

    def areas(self) -> Array:
        """The area that belongs to each node, with a row for each panel."""
        t, weights = gauss(self.order)
        return np.asarray(self.panels.columns().area(t, self.green.rings) * weights)

    def summed(self, kernel: kernels.Kernel, anchor: Array, offset: Array) -> Array:
        """The kernel's outputs at the targets, from the charge on the panels."""
        return maps.summed(kernel, anchor, offset, self.panels, self.order, self.charges)

    def _given(self, kernel: kernels.Kernel, anchor: Array, offset: Array) -> Array | float:
        """The kernel's outputs at the targets, from the given charges."""
        places, amounts = self.sources
        if not len(places):
            return 0.0
        return np.asarray(kernel_matrix(kernel, anchor, offset, (places, 0 * places), 0) @ amounts)

    def _with_outer(self, outputs: Array, anchor: Array, offset: Array) -> Array:
        """The whole field at the targets, from the two components of the panels' field there."""
        outputs = outputs + self._given(self.green.field, anchor, offset)
        return np.asarray(outputs[0] + 1j * outputs[1] + self.applied)

    def field_at(self, anchor: Array, offset: Array) -> Array:
        """The field at the targets. At a given charge, it is that of everything else."""
        return self._with_outer(self.summed(self.green.field, anchor, offset), anchor, offset)

    def locate(self, points: Array) -> Foot:
        panel, t = np.zeros(len(points), dtype=int), np.ones(len(points))
        on_surface, rounding = np.zeros(len(points), dtype=bool), 4e-16 * np.abs(points)
        reach = 0.51 * self.panels.length + 2 * _ON_SURFACE * np.abs(self.panels.anchor)
        for rows in blocks(len(points), len(reach), _MATRIX_ENTRIES):
            row, close = within(points[rows], self.panels, reach)
            row += rows.start
            panels, here = self.panels.take(close), points[row]
            foot = panels.nearest(here - panels.anchor)
            distance = np.abs(here - panels.anchor - panels.offset(foot))
            size = np.maximum(here.real, panels.length.clip(max=np.abs(here)))
            # Write the nearest last. Where an interface ends on metal, the metal counts.
            rank = np.argsort(
                -(distance + np.where(self.media.metal[close], 0, rounding[row] + 1e-300))
            )
            rank = rank[(distance <= _ON_SURFACE * size + rounding[row])[rank]]
            panel[row[rank]], t[row[rank]], on_surface[row[rank]] = close[rank], foot[rank], True
        # A vertex is a sharp edge if its exponent allows, and the charge does climb towards it.
        edge = on_surface & (np.abs(points - self.panels.anchor[panel]) <= rounding)
        edge &= self.media.exponent[panel] < 1
        inner, outer = (self.density(panel[edge], np.full(edge.sum(), x)) for x in (1e-6, 1e-3))
        edge[edge] = np.abs(inner) > np.abs(outer)
        return Foot(panel, t.clip(min=1e-12), on_surface, edge)

    def _trusted(self, panel: Array) -> Array:
        """The least t at which a density can be taken from each panel's polynomial.

        Next to a vertex the charge per unit t may go as a high power of t. It is then mostly error
        on the first nodes, and dividing by their tiny areas would magnify that.
        """
        degree = self.panels.power[panel] * self.media.exponent[panel] - 1
        steep = (degree > 1.5) & (self.panels.power[panel] > 1)
        return np.where(steep, 10 ** (-self.order / 4 / np.maximum(degree, 1)), 0.0)

    def density(self, panel: Array, t: Array) -> Array:
        """Total charge per area; on a sheet, that of both sides together."""
        panels, x = self.panels.take(panel), gauss(self.order)[0]
        exponent, trusted = self.media.exponent[panel], self._trusted(panel)
        areas = panels.columns().area(x, self.green.rings)
        values = self.charges.reshape(-1, self.order)[panel] / areas
        # Interpolate the density without its singular factor, so it is good right up to a vertex.
        # Where the first nodes are not trusted, interpolate the charge, and go on by the power law.
        law = panels.power * (exponent - 1)
        factor = np.where(trusted > 0, 1 - panels.power, np.minimum(law, 0))
        series = (values / x ** factor[:, None]) @ expansion(self.order).T
        at = np.maximum(t, trusted)
        found = (series * polynomials(at, self.order)).sum(axis=1) * at**factor
        return np.asarray(found * np.divide(t, at, out=np.ones(len(at)), where=t < at) ** law)

    def _off_vertex(self, panel: Array, t: Array) -> Array:
        """The parameters, kept from the panels' ends, where a field cannot be integrated well."""
        first = np.where(self.panels.power[panel] == 1, 1e-7, self._trusted(panel).clip(min=0.01))
        return np.asarray(t.clip(first, 1 - 1e-7))

    def mean_field(self, panel: Array, t: Array, density: Array) -> Array:
        """The mean over a surface's two sides of the field along 1j * tangent, given `density`."""
        mean = 2 * np.pi * np.where(np.isinf(self.media.left[panel]), -density, density)
        if (sheet := ~self.media.solid[panel]).any():
            panels, t = self.panels.take(panel[sheet]), self._off_vertex(panel[sheet], t[sheet])
            mean[sheet] = (self.field_at(panels.anchor, panels.offset(t)) / panels.tangent(t)).imag
        return np.asarray(mean)

    def free_density(self, panel: Array, t: Array) -> Array:
        """Free charge per area: the permittivity times the normal field, summed over the sides."""
        media, density = self.media.take(panel), self.density(panel, t)
        free, between = media.mean * density, media.metal & (media.jump != 0)
        field = self.mean_field(panel[between], t[between], density[between])
        free[between] += media.jump[between] * field / (4 * np.pi)
        return np.where(media.metal, free, 0.0)

    def side_fields(self, panel: Array, t: Array) -> Array:
        """The field on the left of a surface and that on its right: shape (2, points)."""
        sides, metal = np.empty((2, len(panel)), dtype=complex), self.media.metal[panel]
        if metal.any():
            at = panel[metal], t[metal]
            density = self.density(*at)
            jump = 2 * np.pi * density * [[1], [-1]]
            normal = 1j * self.panels.take(at[0]).tangent(at[1])
            sides[:, metal] = (self.mean_field(*at, density) + jump) * normal
        if not metal.all():  # the field along an interface is found from just beside it
            panels, t = self.panels.take(panel[~metal]), self._off_vertex(panel, t)[~metal]
            step = 1e-8j * np.minimum(panels.arc(t) + (panels.power == 1), panels.length)
            offsets = panels.offset(t) + step * panels.tangent(t) * [[1], [-1]]
            field = self.field_at(np.tile(panels.anchor, 2), offsets.ravel())
            sides[:, ~metal] = field.reshape(2, -1)
        return sides

    def potential(self, points: Array) -> Array:
        kernel = self.green.potential
        own = maps.mapped(kernel, points, self.panels, self.order, self.charges)
        # A tip is graded to rounding where the last panel cannot follow its charge.
        tips = self.media.metal & (self.panels.anchor.real == 0) & (self.panels.start == 0)
        for i in np.flatnonzero(tips & (self.panels.length < 1e-20 * self.panels.length.max())):
            tip = self.panels.take(np.array([i]))
            close = np.abs(points - tip.anchor) < 1e4 * tip.length
            node = tip.offset(gauss(self.order)[0][-1:])
            own[:, close] = self.summed(kernel, tip.anchor, node)
        own += self._given(kernel, points, 0 * points)
        for place, amount in zip(*self.sources, strict=True):
            own[:, (points == place) & (amount != 0)] = np.copysign(np.inf, amount)
        return np.asarray(own[0] - (points * np.conj(self.applied)).real)

    def field(self, points: Array, foot: Foot) -> Array:
        """The field at points. On a surface, that on the side where it is stronger."""
        field, off = np.zeros_like(points), ~foot.on_surface
        outputs = maps.mapped(self.green.field, points[off], self.panels, self.order, self.charges)
        field[off] = self._with_outer(outputs, points[off], 0 * points[off])
        left, right = self.side_fields(foot.panel[~off], foot.t[~off])
        field[~off] = np.where(np.abs(left) > np.abs(right), left, right)
        return field

    def pressure(self) -> float:
        """The integral of 2 pi sigma**2 over the area."""
        return float(2 * np.pi * (self.charges**2 / self.areas().ravel()).sum())

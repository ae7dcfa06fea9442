"""Conductors' free charges, and the forces on them.

A force is the complex number F_x + i F_y. On a body of revolution only its imaginary part, which
lies along the axis, is a net force.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import roots_sh_jacobi

from cylcap_core._numerics.quadrature import composite, expansion, gauss, polynomials
from cylcap_core._solvers.fields.distribution import Distribution
from cylcap_core._solvers.panel import kernels
from cylcap_core._solvers.panel.influence import nodes
from cylcap_core._validate import Array


def _at_nodes(chosen: Array, order: int) -> tuple[Array, Array]:
    """Panel and parameter of each node of the chosen panels."""
    panel = np.flatnonzero(chosen)
    return np.repeat(panel, order), np.tile(gauss(order)[0], len(panel))


def free_charge(charge: Distribution, owner: int) -> float:
    own = charge.panels.owner == owner
    return float(charge.free_density(*_at_nodes(own, charge.order)) @ charge.areas()[own].ravel())


def _singular_weights(exponent: float, order: int) -> Array:
    """Factors that make the Gauss rule exact for t**exponent times a polynomial."""
    t, weights = roots_sh_jacobi(order, exponent + 1, exponent + 1)
    moments = weights @ polynomials(t, order)
    return np.asarray(moments @ expansion(order) / gauss(order)[0] ** exponent)


def _pull_at_joint(part: Distribution, others: Distribution, panel: int) -> complex:
    """The force on a panel that starts where the others do. Their field has a logarithm there."""
    t, weights = composite(np.r_[0, 4.0 ** np.arange(-12, 1)], part.order)
    index = np.full(len(t), panel)
    panels = part.panels.take(index)
    field = others.field_at(panels.anchor, panels.offset(t))
    return complex(weights @ (part.density(index, t) * panels.area(t, part.green.rings) * field))


def _force_on_part(charge: Distribution, chosen: Array) -> complex:
    """The force on panels that all have the same mean permittivity beside them."""
    part, others, order = charge.part(chosen), charge.part(~chosen), charge.order
    media, panels = part.media, part.panels
    # Their forces on each other cancel, and with them the infinite pressure on a sharp edge.
    field = others.field_at(*nodes(panels, order))
    pull = (media.mean[0] * part.charges * field).reshape(-1, order)
    touching = np.isin(panels.anchor, others.panels.anchor) & (panels.start == 0)
    for i in np.flatnonzero(touching & (media.exponent >= 1)).tolist():
        pull[i] = media.mean[0] * _pull_at_joint(part, others, i) / order
    if (between := media.jump != 0).any():
        places = _at_nodes(chosen & (charge.media.jump != 0), order)
        density = charge.density(*places)
        squares = charge.mean_field(*places, density) ** 2 + (2 * np.pi * density) ** 2
        normals = 1j * panels.columns().tangent(gauss(order)[0]) * part.areas()
        pull[between] += (
            (media.jump[:, None] * normals)[between] * squares.reshape(-1, order) / (8 * np.pi)
        )
    # Where the medium changes at a sharp edge, the pressure goes as s**(2 exponent - 2).
    junction = (between | np.isin(panels.anchor, others.panels.anchor)) & (media.exponent < 1)
    for i in np.flatnonzero(junction & pull.any(axis=1)).tolist():
        if media.exponent[i] < 0.5 + 1e-9:
            return complex(math.nan, math.nan)
        if panels.anchor[i].real:
            pull[i] *= _singular_weights(panels.power[i] * (2 * media.exponent[i] - 1) - 1, order)
    return complex(pull.sum())


def force(charge: Distribution, owner: int) -> complex:
    """The pressure eps E**2 / 8 pi, summed over one conductor; NaN if that diverges."""
    own, mean = charge.panels.owner == owner, charge.media.mean
    return sum(_force_on_part(charge, own & (mean == eps)) for eps in np.unique(mean[own]))


def gross_force(charge: Distribution, owner: int) -> float:
    """The size of the pulls on a conductor before they cancel: its mean pressure times its area."""
    own = charge.part(charge.panels.owner == owner)
    amounts = np.abs(own.charges).reshape(-1, own.order).sum(axis=1)
    return float(2 * np.pi * (own.media.mean * amounts).sum() * amounts.sum() / own.areas().sum())


def across_plane(charge: Distribution, z: float, clearance: float, rim: float, eps: float) -> Array:
    """Maxwell's stress on all that lies above a plane, as a quadratic form in the columns.

    The plane passes `clearance` from corners at r = 1 and r = `rim`, within which it lies in `eps`.
    """
    reach = 1e6 * max(rim, clearance)
    steps = clearance * 3.0 ** np.arange(math.log(reach / clearance, 3) + 1)
    edges = np.add.outer([1, rim], np.r_[0, steps, -steps])
    edges = np.r_[0, edges[0][edges[0] < (1 + rim) / 2], edges[1][edges[1] >= (1 + rim) / 2]]
    r, weights = composite(np.unique(edges.clip(min=0)), charge.order + 2)
    e_r, e_z = charge.summed(kernels.field, r + 1j * z, np.zeros(len(r), dtype=complex))
    weights = weights * r / 4 * np.where(r < rim, eps, 1.0)
    return np.asarray((e_r.T * weights) @ e_r - (e_z.T * weights) @ e_z)

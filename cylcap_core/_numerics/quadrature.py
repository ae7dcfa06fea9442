"""Gauss-Legendre rules."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from cylcap_core._validate import Array


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def composite(edges: ArrayLike, order: int) -> tuple[Array, Array]:
    """Nodes and weights of one rule between each pair of neighbouring edges."""
    nodes, weights = gauss(order)
    ends = np.asarray(edges)[:, None]
    widths = np.diff(ends, axis=0)
    return (ends[:-1] + widths * nodes).ravel(), (widths * weights).ravel()


def polynomials(t: Array, order: int) -> Array:
    """The first `order` Legendre polynomials of [0, 1], along a new last axis."""
    x, values = 2 * t - 1, np.empty((order + 1, *np.shape(t)))
    values[0], values[1] = 1, x
    for n in range(2, order):  # as legendre.legvander, in half the time
        step = np.multiply(x, values[n - 1], out=values[n, ...])
        step *= (2 * n - 1) / n
        step -= values[n - 2] * ((n - 1) / n)
    return values[:order].transpose(*range(1, values.ndim), 0)


@cache
def expansion(order: int) -> Array:
    """Matrix that takes weight * value at the nodes to a function's Legendre coefficients."""
    return np.asarray((polynomials(gauss(order)[0], order) * (2 * np.arange(order) + 1)).T)

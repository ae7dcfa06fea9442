"""Potential and field of a unit source: a ring about the z axis, or an infinite straight line.

A point is the complex number r + iz, or x + iy in a cross-section.

A ring's potential is a complete elliptic integral, or equally 1 / AGM(a, b): the
arithmetic-geometric mean of its farthest and nearest distances.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import ellipe, ellipkm1

from cylcap_core._numerics import powers
from cylcap_core._validate import Array

Function = Callable[[Array, Array, Array], Array]

_STEPS = 5  # of the mean, before it is asked whether more are needed
# Below m = _SMALL, K - E would lose two digits, and (K - E) / m comes from its power series.
_SMALL, _TERMS = 0.01, np.arange(1, 9)
_SERIES = np.pi * np.cumprod((1 - 0.5 / _TERMS) ** 2) * _TERMS / (2 * _TERMS - 1)


class Flux(NamedTuple):
    """A field's component along a `normal` for each target. It is wanted from the `first` on."""

    field: Function
    normal: Array
    first: int

    def values(self, rows: Array, target: Array, source: Array, apart: Array) -> Array:
        """The one output at the targets `rows`."""
        normal, fields = self.normal[rows].reshape(target.shape), self.field(target, source, apart)
        fields[0] *= normal.real
        fields[1] *= normal.imag
        fields[0] += fields[1]
        return fields[:1]


class Kernel(NamedTuple):
    """A function of a target and a source, with what the quadrature must know of it.

    The function also takes their difference, which the caller knows more precisely than a
    subtraction would give it. It stacks its outputs, however many, along a new first axis.
    """

    values: Function
    symmetric: bool = False  # in the target and the source
    rings: bool = True  # the sources circle the axis; otherwise they are lines
    mirrored: bool = False  # it is also singular at the source's image in z = 0
    flux: Flux | None = None  # what the last targets get in its place

    def __call__(self, target: Array, source: Array, apart: Array) -> Array:
        return self.values(target, source, apart)


class Green(NamedTuple):
    """The Green's function of a geometry, as the kernels that the panel method needs."""

    potential: Kernel
    mirrored_potential: Kernel  # less that of the image in z = 0, then the image's own
    field: Kernel

    @property
    def rings(self) -> bool:
        return self.potential.rings


def _squared(apart: Array) -> Array:
    squared = np.square(apart.real)
    squared += np.square(apart.imag)
    squared += 1e-200  # a source's own position must not give infinity
    return np.asarray(squared)


def _components(apart: Array, factor: Array) -> Array:
    """The two components of `apart` times a factor, stacked."""
    found = np.empty((2, *factor.shape))
    np.multiply(apart.real, factor, out=found[0])
    np.multiply(apart.imag, factor, out=found[1])
    return found


def squared_distances(target: Array, source: Array, apart: Array) -> tuple[Array, Array]:
    """Squared distances from the target to the nearest and farthest points of the ring."""
    near, far = _squared(apart), np.abs(4 * target.real) * np.abs(source.real)
    return near, near + far


@partial(Kernel, symmetric=True)
def potential(target: Array, source: Array, apart: Array) -> Array:
    """The potential of a ring in free space."""
    near, far = squared_distances(target, source, apart)
    near /= far
    values = ellipkm1(near, out=near)
    values *= 2 / np.pi
    values /= np.sqrt(far, out=far)
    return np.asarray(values[None])


def _mean_and_increment(a: Array, b: Array, da: Array, db: Array) -> tuple[Array, Array]:
    """AGM(a, b), and by how much AGM(a + da, b + db) exceeds it."""
    for _ in range(_STEPS):
        product, extra = a * b, da * (b + db) + a * db
        a, b = (a + b) * 0.5, np.sqrt(product)
        da, db = (da + db) * 0.5, extra / (b + np.sqrt(product + extra))
    mean, increment, slow = (a + b) * 0.5, (da + db) * 0.5, b < (1 - 1e-8) * a
    if slow.any():
        mean[slow], increment[slow] = _mean_and_increment(a[slow], b[slow], da[slow], db[slow])
    return mean, increment


@partial(Kernel, symmetric=True, mirrored=True)
def mirrored_potential(target: Array, source: Array, apart: Array) -> Array:
    """The potential of the ring minus that of its image in z = 0, and that of the image alone.

    The image's distances a + da and b + db go through the mean as increments, so the difference
    loses no digits however close the ring is to the plane.
    """
    near, far = squared_distances(target, source, apart)
    extra = 4 * target.imag * source.imag
    a, b = np.sqrt(far), np.sqrt(near)
    da, db = extra / (a + np.sqrt(far + extra)), extra / (b + np.sqrt(near + extra))
    mean, increment = _mean_and_increment(a, b, da, db)
    image = 1 / (mean + increment)
    return np.stack([increment / mean * image, image])


def elliptic(near: Array, far: Array) -> tuple[Array, Array, Array]:
    """K, (K - E) / m and E for the parameter m = 1 - near / far, each times 2 / (pi sqrt(far))."""
    ratio, factor = near / far, 2 / np.pi / np.sqrt(far)
    m, k = 1 - ratio, ellipkm1(ratio)
    if (small := m < _SMALL).all():  # along the axis, or far away
        d = powers.value(_SERIES, m)
        e = k - m * d
    else:
        e = ellipe(m)
        d = (k - e) / (m + 1e-300)
        if small.any():
            d[small] = powers.value(_SERIES, m[small])
    for integral in (k, d, e):
        integral *= factor
    return k, d, e


@Kernel
def field(target: Array, source: Array, apart: Array) -> Array:
    """E_r and E_z of a ring in free space."""
    near, far = squared_distances(target, source, apart)
    _, d, e = elliptic(near, far)
    e /= near
    d /= far
    d *= 2 * source.real
    fields = _components(apart, e)
    fields[0] += d
    return fields


@partial(Kernel, mirrored=True)
def image_field(target: Array, source: Array, apart: Array) -> Array:
    """E_z of the ring's image in z = 0."""
    return field(target, source, apart.real + 1j * (target.imag + source.imag))[1:]


@partial(Kernel, symmetric=True, rings=False)
def line_potential(target: Array, source: Array, apart: Array) -> Array:
    """-2 ln(distance): the potential of a line, taken as zero at unit distance."""
    return np.asarray(-np.log(_squared(apart))[None])


@partial(Kernel, symmetric=True, rings=False, mirrored=True)
def mirrored_line_potential(target: Array, source: Array, apart: Array) -> Array:
    """The potential of the line minus that of its image in y = 0, and that of the image alone."""
    near, extra = _squared(apart), 4 * target.imag * source.imag
    return np.stack([np.log1p(extra / near), -np.log(near + extra)])


@partial(Kernel, rings=False)
def line_field(target: Array, source: Array, apart: Array) -> Array:
    """E_x and E_y of a line."""
    return _components(apart, 2 / _squared(apart))


RINGS = Green(potential, mirrored_potential, field)
LINES = Green(line_potential, mirrored_line_potential, line_field)

"""What every method makes of a problem: a linear system for the charge above the plane z = 0."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from cylcap_core._solvers.panel.kernels import RINGS, Green
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

INTERFACE, IMAGE = -1, -2  # the owners of panels that belong to no conductor


class Media(NamedTuple):
    """For each panel: what it is, what lies on either side, and its anchor's exponent."""

    metal: Array  # false for an interface between dielectrics
    left: Array  # the permittivity on the side 1j * tangent; infinite in solid metal
    right: Array
    exponent: Array  # 1 on a panel that does not reach a vertex

    @classmethod
    def vacuum(cls, panels: Panels) -> Media:
        """For sheets of metal on whose crowded panels the charge goes as t**2."""
        each = np.ones(len(panels.power))
        return cls(each > 0, each, each, np.minimum(2 / panels.power, 1))

    @property
    def solid(self) -> Array:
        return np.asarray(np.isinf(self.left + self.right))

    @property
    def mean(self) -> Array:
        """The mean permittivity of the sides that have a field."""
        return np.where(self.solid, np.minimum(self.left, self.right), (self.left + self.right) / 2)

    @property
    def jump(self) -> Array:
        """The permittivity on the left minus that on the right; 0 on a solid."""
        return np.where(self.solid, 0, self.left - self.right)

    def take(self, index: Array) -> Media:
        return Media(*(array[index] for array in self))

    def with_images(self) -> Media:
        images = self._replace(left=self.right, right=self.left)
        return Media(*map(np.concatenate, zip(self, images, strict=True)))


class Surface(NamedTuple):
    """Charges at the Gauss nodes of panels, one column for each distribution."""

    panels: Panels
    order: int
    charges: Array
    media: Media | None = None
    green: Green = RINGS


class System(ABC):
    """The equations (direct + sign * image) x = load, for charge that is even or odd in z."""

    charge: Array  # the charge in each unknown, which is also the load of a unit potential
    owner: Array  # the conductor of each unknown
    image: Array
    whole = False  # the unknowns cover both halves of a cylinder, each with half its charge

    @abstractmethod
    def solve(self, sign: int, load: Array) -> Array:
        """Solve for each column of `load`."""

    @abstractmethod
    def moments(self) -> tuple[Array, Array]:
        """The integrals of z and of 2 z**2 - r**2 over the charge in each unknown."""

    def field_load(self) -> Array:
        """The load of a unit field along +z, whose own potential is zero on the plane z = 0."""
        return self.moments()[0]

    def free(self, sign: int, x: Array, field: Array | None = None) -> Array:
        """The free charge in each unknown, for the columns of x and the outer `field` of each."""
        return np.asarray(self.charge[:, None] * x)

    @abstractmethod
    def repulsion(self, x: Array) -> Array:
        """The upward force of an equal image on each column of x."""

    @abstractmethod
    def surface(self, x: Array) -> Surface:
        """The columns of x as charges on panels."""

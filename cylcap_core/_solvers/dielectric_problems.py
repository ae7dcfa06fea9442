"""The problems that may hold dielectrics: any bodies, in two geometries, and plates with a slab."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from cylcap_core._geometry.curves import Curve, Segment, bounds, extent
from cylcap_core._geometry.pieces import METAL, Arrangement, Piece
from cylcap_core._solvers.equations import System
from cylcap_core._solvers.fields import stress
from cylcap_core._solvers.fields.distribution import Distribution, Sources
from cylcap_core._solvers.panel.collocation import PanelSystem
from cylcap_core._solvers.panel.kernels import LINES, RINGS, Green
from cylcap_core._solvers.panel.mesh import Mesher, Outlines
from cylcap_core._solvers.problems import Mode, Pair, Problem, cylinder_outline
from cylcap_core._validate import Array


def entry_scales(matrix: Array) -> Array:
    """What the entries' errors are measured against: one that is screened, or far, is near zero."""
    own = np.abs(matrix.diagonal())
    own = np.where(own == 0, own.max(initial=0), own)  # a conductor that stands on the plane
    return np.asarray(
        np.maximum(np.abs(matrix), 0.01 * np.minimum.outer(own, own)).ravel() + 1e-300
    )


def _contrast(pieces: Sequence[Piece]) -> float:
    media = {eps for piece in pieces for eps in (piece.left, piece.right)} - {METAL}
    return max(media) / min(media)


def unequal_plate_scales(numbers: Array, slopes: bool) -> Array:
    """What errors in C_11 + C_12, C_22 + C_12 and C_12, or their slopes, are measured against."""
    # The slope of one plate's share may pass through zero.
    shared = np.abs(numbers[:2]).max() if slopes else 0.0
    return np.asarray(np.maximum(np.abs(numbers), [shared, shared, 0]))


class Numbers(NamedTuple):
    """The results for an `Assembly`, in the order of the rows of its `numbers`."""

    matrix: Array
    # These two are there for their errors. They belong to given charges whose sizes sum to 1.
    induced: Array  # the charge on each conductor, if all are earthed
    reaction: Array  # the potential, at each given charge, of all the charge that they induce
    polarizability: Array  # a row and a column for each direction of a field


@dataclass(frozen=True)
class Assembly(Problem):
    """Any bodies of revolution, and point charges on their axis.

    It has a mode for each conductor at unit potential. Further modes, in which all are earthed,
    belong to the given charges and to each direction of a unit applied field.
    """

    layout: Arrangement
    keeps_charge = True
    green: ClassVar[Green] = RINGS

    @property
    def mirror(self) -> float | None:
        return self.layout.ground

    @property
    def directions(self) -> Array:
        """Those in which a field may be applied. The last is up."""
        return np.array([1j])

    def outlines(self) -> Outlines:
        return self.layout.outlines

    def pieces(self) -> Sequence[Piece]:
        if self.layout.pieces:
            return self.layout.pieces
        # Empty space is solved as an interface with the same medium on both sides.
        height = 1j * (max([self.mirror or 0.0, *(c.place.imag for c in self.layout.charges)]) + 1)
        return [Piece(Segment(1 + height, 2 + height), None)]

    def fillings(self) -> Sequence[tuple[float, Sequence[Curve]]]:
        return self.layout.fillings

    def mesher(self) -> Mesher:
        return Mesher(self.pieces(), self.mirror, [charge.place for charge in self.layout.charges])

    def panels(self, mesher: Mesher, order: int) -> System:
        return PanelSystem(mesher, order, self.mirror, self.green)

    @property
    def floating(self) -> Array:
        """True for each conductor that does not stand on the plane."""
        return np.array([i not in self.layout.earthed for i in range(self.layout.count)], bool)

    @cached_property
    def total_given(self) -> float:
        """The sum of the sizes of the given charges, which is their mode's unit; 1 if it is 0."""
        return sum(abs(charge.amount) for charge in self.layout.charges) or 1.0

    @cached_property
    def sources(self) -> Sources:
        """The given charges of their mode, then any images, with heights from the plane."""
        places = np.array(
            [c.place - 1j * (self.mirror or 0.0) for c in self.layout.charges], complex
        )
        amounts = np.array([c.amount / self.total_given / c.eps for c in self.layout.charges])
        if self.mirror is None:
            return Sources(places, amounts)
        return Sources(np.r_[places, places.conj()], np.r_[amounts, -amounts])

    def combined(
        self, modes: Distribution, potentials: Array, applied: complex, given: float
    ) -> Distribution:
        """The charge at these potentials, in a field, and with `given` times the given charges."""
        given *= self.total_given if self.layout.charges else 0.0
        weights = np.r_[potentials, given, (applied / self.directions[:-1]).real]
        sources = self.sources._replace(amounts=given * self.sources.amounts)
        return modes.combined(weights, applied)._replace(sources=sources)

    def _members(self, system: System) -> Array:
        return np.asarray(np.equal.outer(system.owner, np.arange(self.layout.count)), dtype=float)

    def _solved(self, system: System, *, centred: bool = False) -> tuple[Array, Array]:
        """A column for each mode: its charge, and its outer field at the nodes.

        If `centred`, each conductor in an applied field has the potential of one of its points.
        """
        assert isinstance(system, PanelSystem)
        loads, (places, amounts) = self._members(system) * self.floating, self.sources
        potential = np.zeros((len(loads), 1 + len(self.directions)))
        field = np.zeros((len(loads), self.layout.count + potential.shape[1]), complex)
        field[:, self.layout.count + 1 :] = self.directions
        if len(places):
            potential[:, 0] = system.from_sources(self.green.potential, places)[0] @ amounts
            across, up = system.from_sources(self.green.field, places) @ amounts
            field[:, self.layout.count] = across + 1j * up
        potential[:, 1:] = -(system.points[:, None] / self.directions).real
        if centred:
            potential[:, 1:] -= loads @ potential[loads.argmax(axis=0), 1:]
        outer = system.load(potential, field[:, self.layout.count :])
        return system.solve(-1, np.hstack([loads, outer])), field

    def modes(self, system: System) -> list[Mode]:
        return self.modes_with_field(system)[:-1]

    def modes_with_field(self, system: System) -> list[Mode]:
        return [(-1, column[:, None]) for column in self._solved(system)[0].T]

    def potentials_for(self, matrix: Array, charges: Array) -> Array:
        """The potentials that add these charges; 0 for a conductor that stands on the plane."""
        potentials, free = np.zeros_like(charges), self.floating
        potentials[free] = np.linalg.solve(matrix[free][:, free], charges[free])
        return potentials

    def numbers(self, system: System) -> Array:
        assert isinstance(system, PanelSystem)
        count, free = self.layout.count, self.floating
        x, field = self._solved(system, centred=True)  # or digits would cancel in the dipoles
        charges = self._members(system).T @ system.free(-1, x, field)
        matrix = charges[:, :count]
        matrix[:, ~free] = matrix[~free].T
        potentials = self.potentials_for(matrix, charges[:, count + 1 :])
        neutral = x[:, count + 1 :] - x[:, :count] @ potentials
        centre = system.points.mean() if self.mirror is None else 0.0
        rows = [matrix, ((system.points - centre) / self.directions[:, None]).real @ neutral]
        if given := len(self.layout.charges):
            reaction = (
                x[:, count] @ system.from_sources(self.green.potential, self.sources.places)[0]
            )
            images = reaction[given:] if self.mirror is not None else 0.0
            rows[1:1] = charges[:, count], reaction[:given] - images
        return np.concatenate([row.ravel() for row in rows])[:, None]

    def parts(self, numbers: Array) -> Numbers:
        count, given, ways = self.layout.count, len(self.layout.charges), len(self.directions)
        edges = accumulate([0, count**2, count if given else 0, given, ways**2])
        matrix, induced, reaction, dipoles = (numbers[a:b] for a, b in pairwise(edges))
        return Numbers(matrix.reshape(count, count), induced, reaction, dipoles.reshape(ways, ways))

    def _least_polarizability(self) -> float:
        return 1e-3 * bounds([piece.curve for piece in self.pieces()])[1].real ** 3

    def scales(self, numbers: Array) -> Array:
        matrix, induced, reaction, dipoles = self.parts(numbers)
        largest = max(np.abs(dipoles).max(), self._least_polarizability())
        given = np.maximum(np.abs(np.append(induced, reaction)), 0.01)
        return np.concatenate([entry_scales(matrix), given, np.full(dipoles.size, largest)])

    def rounding(self, numbers: Array) -> float:
        # Across a narrow gap, large charges of opposite sign nearly cancel in the potential.
        widths = [extent(outline) for outline in self.outlines()]
        narrow = 1e-14 * (self.parts(numbers).matrix.diagonal() / widths).max(initial=0)
        return float(2.9e-13 + narrow + 1e-14 * _contrast(self.pieces()))


@dataclass(frozen=True)
class CrossSection(Assembly):
    """Any bodies that run on for ever, and line charges.

    Without an earthed plane, the potential at infinity is one more unknown, and the total charge is
    zero. The bodies lie within a circle of less than unit radius, so the kernel -2 ln(distance)
    gives a regular system, which is solved first.
    """

    green: ClassVar[Green] = LINES

    @property
    def directions(self) -> Array:
        return np.array([1, 1j] if self.mirror is None else [1j])

    @property
    def neutral(self) -> bool:
        """Whether the conductors' charges are bound to cancel the given ones."""
        return self.mirror is None and self.layout.count > 0

    def _solved(self, system: System, *, centred: bool = False) -> tuple[Array, Array]:
        x, field = super()._solved(system, centred=centred)
        if self.neutral:  # raise the potential of all the metal until the total is zero
            count, totals = self.layout.count, x.sum(axis=0)
            totals[count] += self.sources.amounts.sum()
            x -= np.outer(x[:, :count].sum(axis=1), totals / totals[:count].sum())
        return x, field

    def potentials_for(self, matrix: Array, charges: Array) -> Array:
        """If only their differences count, the potentials are those that sum to zero."""
        if self.neutral:
            matrix = matrix + (matrix.diagonal().min() or 1.0)
        return super().potentials_for(matrix, charges)

    def _least_polarizability(self) -> float:
        return 1e-3

    def rounding(self, numbers: Array) -> float:
        # Coordinates round at about 1e-16 of the drawing, which a small body or gap magnifies.
        sizes = np.array([sum(curve.length for curve in outline) for outline in self.outlines()])
        own = self.parts(numbers).matrix.diagonal()
        narrow = ((2e-15 + 2e-14 * np.abs(own)) / sizes).max(initial=0)
        return float(2.9e-13 + narrow + 1e-14 * _contrast(self.pieces()))


@dataclass(frozen=True)
class SlabPair(Pair):
    """Two equal discs with a slab that fills the gap, or is `depth` thick and lies on the lower.

    The modes have the potentials (1, 1) and (1, -1). Numbers: C_11 + C_12, C_22 + C_12 and C_12, or
    with `slopes` their change with the gap. A slab that fills the gap keeps the mirror plane.
    """

    eps: float = 1.0
    depth: float | None = None
    overhang: float = 0.0

    @property
    def names(self) -> tuple[str, ...]:
        return "upper", "lower", "mutual"

    @property
    def air(self) -> float:
        """The thickness of the air between the slab and the upper plate."""
        air = 0.0 if self.depth is None else self.gap - self.depth
        return air if air > 1e-12 * self.gap else 0.0

    @property
    def mirror(self) -> float | None:
        return None if self.air else -self.gap / 2

    @property
    def profile(self) -> None:
        return None

    def _plate(self, owner: int, bottom: float, below: float) -> list[Piece]:
        inside = METAL if self.length else 1.0
        face, *others = cylinder_outline(bottom, self.length, hollow=False)
        return [Piece(face, owner, inside, below), *(Piece(c, owner, inside) for c in others)]

    def pieces(self) -> Sequence[Piece]:
        rim, half = 1 + self.overhang, self.gap / 2
        if self.air:
            low, high = -1j * half, 1j * (half - self.air)
            plates = self._plate(0, half, 1.0) + [
                Piece(piece.curve.mirrored(0.0), 1, piece.right, piece.left)
                for piece in self._plate(1, half, self.eps)
            ]
            path = [1 + low, rim + low, rim + high, high]
        else:
            plates, path = self._plate(0, 0.0, self.eps), [rim - 1j * half, rim + 0j, 1 + 0j]
        sides = [(a, b) for a, b in pairwise(path) if a != b and self.eps != 1]
        return plates + [Piece(Segment(a, b), None, self.eps, 1.0) for a, b in sides]

    def outlines(self) -> Outlines:
        owners = (0, 1) if self.air else (0,)
        return [[piece.curve for piece in self.pieces() if piece.conductor == i] for i in owners]

    def fillings(self) -> Sequence[tuple[float, Sequence[Curve]]]:
        low = 1j * ((self.mirror or 0.0) - self.gap / 2)
        high, rim = low + 1j * (self.gap - self.air), 1 + self.overhang
        path = [low, rim + low, rim + high, high]
        return [(self.eps, [Segment(a, b) for a, b in pairwise(path)])]

    def modes(self, system: System) -> list[Mode]:
        upper, lower = (1.0 * (system.owner == i)[:, None] for i in (0, 1))
        return [(sign, system.solve(sign, upper + sign * lower)) for sign in (1, -1)]

    def numbers(self, system: System) -> Array:
        if self.slopes:
            return self._slopes(system)
        even, odd = (system.free(sign, x)[:, 0] for sign, x in self.modes(system))
        upper, lower = system.owner == 0, system.owner == (1 if self.air else 0)
        return np.array([[even @ upper], [even @ lower], [(even - odd) @ upper / 2]])

    def _slopes(self, system: System) -> Array:
        """Widening the gap inserts a slice of field, whose energy is the stress across it."""
        charge = Distribution.of(system, self.modes(system), mirror=not self.air)
        clearance, eps = (self.air / 2, 1.0) if self.air else (self.gap / 2, self.eps)
        form = stress.across_plane(
            charge, self.gap / 2 - clearance, clearance, 1 + self.overhang, eps
        )
        even, odd, cross = form[0, 0], form[1, 1], form[0, 1] if self.air else 0.0
        return np.array([[even + cross], [even - cross], [(even - odd) / 2]])

    def scales(self, numbers: Array) -> Array:
        return unequal_plate_scales(numbers, self.slopes)

    def rounding(self, numbers: Array) -> float:
        thin = 1e-15 / self.gap + 2e-16 * self.gap
        # The two faces of a thin ledge nearly cancel, unless the mirror takes their difference.
        ledge = 2e-16 * self.eps / self.gap if self.air and self.overhang else 0.0
        return float(2.9e-13 + thin + ledge + 1e-14 * max(self.eps, 1 / self.eps))

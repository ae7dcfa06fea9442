"""The paper's boundary elements: uniform charge on equal rings and on annuli of equal area.

The potential is averaged over each element, which makes the method variational, so its
capacitances are lower bounds (Paffuti 2018, section 3.3).
"""

from __future__ import annotations

import numpy as np

from cylcap_core._numerics.quadrature import gauss
from cylcap_core._solvers.equations import Surface, System
from cylcap_core._solvers.panel import kernels
from cylcap_core._solvers.panel.hodlr import Inverse, factored
from cylcap_core._solvers.panel.influence import kernel_matrix, near_moments, nodes
from cylcap_core._solvers.panel.mesh import Outlines
from cylcap_core._solvers.panel.panels import Panels
from cylcap_core._validate import Array

MAX_SIZE = 1000
EXTRAPOLATION = {40: 1 / 3, 80: -2.0, 160: 8 / 3}  # N: its weight in the parabola at 1 / N = 0

_FAR = 4  # Gauss nodes in an element, for elements well apart
_STEPS = 0.28 * np.arange(-10, 11)  # a tanh-sinh rule, for a potential with kinks at both ends
_NEAR = (1 + np.tanh(np.pi / 2 * np.sinh(_STEPS))) / 2
_NEAR_WEIGHTS = np.cosh(_STEPS) * _NEAR * (1 - _NEAR)


def _elements(outlines: Outlines, size: int) -> Panels:
    """`size` annuli on each base; a tenth as many rings on a side, or `size` if it is a tube."""
    parts = []
    for owner, outline in enumerate(outlines):
        for segment in outline:
            if segment.start.imag == segment.end.imag:
                outwards = segment.reversed() if segment.start.real else segment
                parts.append(Panels.along(outwards, np.sqrt(np.linspace(0, 1, size + 1)), owner))
            else:
                rings = size if len(outline) == 1 else -(-size // 10)
                parts.append(
                    Panels.along(segment, np.linspace(0, segment.length, rings + 1), owner)
                )
    return Panels.join(parts)


def _shares(elements: Panels, t: Array, weights: Array) -> Array:
    """The part of each element's charge that belongs to each node of a rule."""
    area = elements.columns().area(t) * weights
    return np.asarray(area / area.sum(axis=1, keepdims=True))


def _averaged(kernel: kernels.Kernel, elements: Panels, base: float) -> Array:
    """The kernel, averaged over the target element and over the source element."""
    count, length = len(elements.start), elements.length
    rings, shares = nodes(elements, _FAR), _shares(elements, *gauss(_FAR))
    rows = []
    for row in range(count):
        own = slice(_FAR * row, _FAR * (row + 1))
        values = shares[row] @ kernel_matrix(kernel, rings[0][own], rings[1][own], rings, base)
        rows.append((values.reshape(-1, count, _FAR) * shares).sum(axis=2))
    matrix = np.stack(rows, axis=1)

    # For close pairs, average the longer element's exact potential over the shorter.
    centre = elements.anchor + elements.offset(np.array(0.5))
    rank = np.argsort(np.argsort(length))
    close = np.abs(centre[:, None] - centre) < 2.1 * length + length[:, None] / 2
    i, j = np.nonzero(close & (rank[:, None] <= rank))
    targets, source = elements.take(i), np.repeat(j, len(_NEAR))
    points = np.repeat(targets.anchor, len(_NEAR)), targets.columns().offset(_NEAR).ravel()
    moments = near_moments(kernel, points, elements, (np.arange(len(source)), source), 7, base)
    potentials = moments[..., 0] / centre[source].real
    means = potentials.reshape(-1, len(i), len(_NEAR)) * _shares(targets, _NEAR, _NEAR_WEIGHTS)
    matrix[:, i, j] = matrix[:, j, i] = means.sum(axis=2)
    return matrix


class ElementSystem(System):
    """Equations for bodies above a mirror plane at the height `mirror`, or for a whole cylinder."""

    def __init__(self, outlines: Outlines, size: int, mirror: float | None) -> None:
        self._elements, self._base = _elements(outlines, size), -(mirror or 0.0)
        self.whole = mirror is None
        if self.whole:
            matrices = 2 * _averaged(kernels.potential, self._elements, 0.0)
        else:
            matrices = _averaged(kernels.mirrored_potential, self._elements, self._base)
        self._odd, self.image = matrices[0], matrices[-1]
        self.owner, self.charge = self._elements.owner, np.ones(len(self.image))
        self._inverses: dict[int, Inverse] = {}

    def solve(self, sign: int, load: Array) -> Array:
        if sign not in self._inverses:
            even = sign > 0 and not self.whole
            self._inverses[sign] = factored(self._odd + 2 * self.image if even else self._odd)
        return self._inverses[sign](load)

    def moments(self) -> tuple[Array, Array]:
        points = np.add(*nodes(self._elements, _FAR)).reshape(-1, _FAR)
        shares = _shares(self._elements, *gauss(_FAR))
        z, r = points.imag, points.real
        return (shares * z).sum(axis=1), (shares * (2 * z**2 - r**2)).sum(axis=1)

    def repulsion(self, x: Array) -> Array:
        field = _averaged(kernels.image_field, self._elements, self._base)[0] @ x
        return np.asarray((x * field).sum(axis=0))

    def surface(self, x: Array) -> Surface:
        charges = _shares(self._elements, *gauss(_FAR))[:, :, None] * x[:, None]
        return Surface(self._elements.raised(self._base), _FAR, charges.reshape(-1, x.shape[1]))

"""One body's capacitance, quadrupole moment and polarizability, from a distant pair."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._pickles import picklable
from cylcap_core._validate import Array, finite, flag, whole


@picklable("estimate")
class Estimate(NamedTuple):
    """A fitted value and its standard error. It prints with that error's digits in brackets.

    For example, −0.72618 ± 0.00021 prints as -0.72618(21).
    """

    value: float
    uncertainty: float

    def __str__(self) -> str:
        if not 0 < self.uncertainty < 1:
            return f"{self.value:.6g} ± {self.uncertainty:.2g}"
        places = 1 - int(f"{self.uncertainty:.1e}".partition("e")[2])
        return f"{self.value:.{places}f}({self.uncertainty * 10.0**places:.0f})"


@picklable("LongDistanceFit")
@dataclass(frozen=True, repr=False)
class LongDistanceFit:
    """What `fit_long_distance` finds, in the data's unit of length.

    Attributes
    ----------
    route : str
    points : int
    capacitance : Estimate
        C₁, from M₁₁ or C₁₁.
    polarizability : Estimate
        α, from the same.
    quadrupole : Estimate
        D, from M₁₂ or C₁₂.
    capacitance_from_c12 : Estimate or None
        A second, independent C₁, on the capacitance route. An offset spoils the agreement.
    c11_offset : Estimate or None
        The constant in the readings of C₁₁, if it was fitted.
    c12_offset : Estimate or None
        The same for C₁₂.
    reduced_chi_squared : float or None
        Of both fits together, if the data came with an uncertainty. Far above 1, the model
        does not describe the data.
    """

    route: str
    points: int
    capacitance: Estimate
    quadrupole: Estimate
    polarizability: Estimate
    capacitance_from_c12: Estimate | None = None
    c11_offset: Estimate | None = None
    c12_offset: Estimate | None = None
    reduced_chi_squared: float | None = None

    def __repr__(self) -> str:
        lines = [f"Long-distance fit to {self.points} points, by the {self.route} route"]
        lines += [f"  {k:<21} {v}" for k, v in vars(self).items() if isinstance(v, Estimate)]
        if self.reduced_chi_squared is not None:
            lines.append(f"  reduced_chi_squared   {self.reduced_chi_squared:.3g}")
        return "\n".join(lines)


class _LinearFit(NamedTuple):
    """A linear fit: its coefficients, a square root of their covariance, and its misfit."""

    values: Array
    root: Array
    chi_squared: float
    dof: int

    def estimate(self, value: float, *gradient: float, other: float = 0) -> Estimate:
        """Attach an error to a function of the first coefficients, and of `other` data."""
        own = np.linalg.norm(np.array(gradient) @ self.root[: len(gradient)])
        return Estimate(float(value), math.hypot(own, other))


def _regress(columns: list[Array], data: Array, sigma: Array, known: bool) -> _LinearFit:
    """Fit by weighted least squares. Unless sigma is `known`, the scatter sets its scale."""
    design, target = np.column_stack(columns) / sigma[:, None], data / sigma
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    if singular[-1] < 1e-13 * singular[0]:
        raise ValueError("distance covers too narrow a range to separate the powers of 1/d")
    root = right.T / singular
    values = root @ (left.T @ target)
    chi_squared, dof = float(np.sum((design @ values - target) ** 2)), len(data) - len(columns)
    scale = 1 if known else math.sqrt(chi_squared / dof)
    return _LinearFit(values, root * scale, chi_squared, dof)


@dataclass(frozen=True)
class _Data:
    """The readings, in units of the smallest distance, with u = 1/d."""

    u: Array
    c11: Array
    c12: Array
    sigma: Array
    known: bool
    extra_terms: int

    def powers(self, *first: int, constant: bool = False) -> list[Array]:
        """Return the given powers of u, then 1 if `constant`, and then the extra terms."""
        extra = (first[-1] + 2 * (k + 1) for k in range(self.extra_terms))
        return [self.u**power for power in (*first, *([0] if constant else []), *extra)]


_Found = tuple[dict[str, Estimate], _LinearFit, _LinearFit]


def _from_potentials(data: _Data) -> _Found:
    """Fit M₁₁ = 1/C₁ − α/d⁴ and M₁₂ = 1/d + D/d³."""
    if np.any(data.c11 <= np.abs(data.c12)):
        raise ValueError("c11 must exceed |c12| at every point for the potential route")
    determinant = data.c11**2 - data.c12**2
    m11, m12 = data.c11 / determinant, -data.c12 / determinant
    sigma = data.sigma * np.hypot(m11**2 + m12**2, 2 * m11 * m12)  # from δM = −M δC M
    own = _regress(data.powers(0, 4), m11, sigma, data.known)
    mutual = _regress(data.powers(3), m12 - data.u, sigma, data.known)
    c = 1 / own.values[0]
    found = {
        "capacitance": own.estimate(c, -(c**2)),
        "polarizability": own.estimate(-own.values[1], 0, -1),
        "quadrupole": mutual.estimate(mutual.values[0], 1),
    }
    return found, own, mutual


def _fit_c11(data: _Data) -> _LinearFit:
    """Fit C₁₁ = C₁ + C₁³/d² + E/d⁴ for C₁ and E, by Gauss–Newton steps in C₁."""
    c, u2 = float(np.median(data.c11)), data.u**2
    for _ in range(100):
        columns = [1 + 3 * c**2 * u2, *data.powers(4)]
        line = _regress(columns, data.c11 + 2 * c**3 * u2, data.sigma, data.known)
        c, step = line.values[0], line.values[0] - c
        if abs(step) <= 1e-9 * abs(c):
            return line
    raise ValueError("c11 does not follow the long-distance expansion: the fit did not converge")


def _from_capacitances(data: _Data, offset: bool) -> _Found:
    """Fit C₁₂ = −A/d − B/d³ with A = C₁² and B = A(D + A), then C₁₁ with that D."""
    mutual = _regress(data.powers(1, 3, constant=offset), -data.c12, data.sigma, data.known)
    a, b = mutual.values[:2]
    if a <= 0:
        raise ValueError("c12 does not fall off as −C₁²/d: the data are too noisy for this fit")
    quadrupole = mutual.estimate(b / a - a, -b / a**2 - 1, 1 / a)
    found = {"quadrupole": quadrupole, "capacitance_from_c12": mutual.estimate(a**0.5, a**-0.5 / 2)}
    if offset:
        # The constant is no longer C₁, which now comes from the coefficient C₁³ of 1/d².
        own = _regress(data.powers(2, 4, constant=True), data.c11, data.sigma, data.known)
        c = np.cbrt(own.values[0])
    else:
        own = _fit_c11(data)
        c = own.values[0]
    if c <= 0:
        raise ValueError("c11 does not fall off as C₁³/d²: the data are too noisy for this fit")
    dc = 1 / (3 * c**2) if offset else 1  # the derivative of C₁ by the first coefficient
    if offset:
        found["c11_offset"] = own.estimate(own.values[2] - c, -dc, 0, 1)
        found["c12_offset"] = mutual.estimate(-mutual.values[2], 0, 0, -1)
    e, d = own.values[1], quadrupole.value  # E = C₁⁵ + 2C₁³D + C₁²α
    found["capacitance"] = own.estimate(c, dc)
    found["polarizability"] = own.estimate(
        e / c**2 - c**3 - 2 * c * d,
        -(2 * e / c**3 + 3 * c**2 + 2 * d) * dc,
        1 / c**2,
        other=2 * c * quadrupole.uncertainty,
    )
    return found, own, mutual


def _readings(
    distance: ArrayLike, c11: ArrayLike, c12: ArrayLike, uncertainty: ArrayLike | None
) -> tuple[Array, Array, Array, Array]:
    d, own, mutual = finite("distance", distance), finite("c11", c11), finite("c12", c12)
    if d.ndim != 1 or not d.size or own.shape != d.shape or mutual.shape != d.shape:
        raise ValueError(
            "distance, c11 and c12 must be lists of one length, not empty;"
            f" got shapes {d.shape}, {own.shape} and {mutual.shape}"
        )
    sigma = np.median(own) if uncertainty is None else finite("uncertainty", uncertainty)
    if np.shape(sigma) not in ((), d.shape):
        raise ValueError(f"uncertainty must be one number, or one for each of the {d.size} points")
    for name, values in (("distance", d), ("c11", own), ("uncertainty", sigma)):
        if not np.all((values >= 1e-50) & (values <= 1e50)):
            raise ValueError(f"{name} must be positive, from 1e-50 to 1e+50, at every point")
    if np.median(mutual) >= 0:
        raise ValueError("c12 must be negative: it is Maxwell's coefficient, not its magnitude")
    # Far apart, c12 ≈ −c11²/d. The bounds leave room for stray capacitance.
    if not 1e-4 < np.median(-mutual * d / own**2) < 1e2:
        raise ValueError(
            "c11 and c12 must be Gaussian capacitances in the unit of distance:"
            " divide farads by 4πε₀ to get metres"
        )
    return d, own, mutual, np.broadcast_to(sigma, d.shape)


def fit_long_distance(
    distance: ArrayLike,
    c11: ArrayLike,
    c12: ArrayLike,
    *,
    route: str = "potential",
    uncertainty: ArrayLike | None = None,
    extra_terms: int = 1,
    offset: bool = False,
) -> LongDistanceFit:
    """Find C₁, D and α of one body from the capacitance matrix of two, far apart.

    The bodies are equal, and each is symmetric about the line joining them and about its own
    mid-plane. The models are `formulas.far_potential_matrix` and
    `formulas.far_capacitance_matrix`. The uncertainties are standard errors. They leave out
    the bias from the powers of 1/d that the model omits: to gauge that, raise `extra_terms`
    or drop the nearest points.

    Parameters
    ----------
    distance : array_like, shape (n,)
        Between the centres: gap plus thickness.
    c11, c12 : array_like, shape (n,)
        Maxwell's coefficients, as Gaussian capacitances in the unit of `distance`.
    route : {"potential", "capacitance"}
        Invert each matrix and fit M₁₁ and M₁₂; or fit C₁₂, and then C₁₁ with the D so found.
    uncertainty : float or array_like, optional
        The standard deviation of each reading, the same for `c11` and `c12`. By default it is
        estimated from the scatter about each fit.
    extra_terms : int
        How many further powers of 1/d to fit and discard, from 0 to 4. The paper takes one.
    offset : bool
        Also fit a constant error in `c11` and one in `c12`. Needs the capacitance route.

    Returns
    -------
    LongDistanceFit
        Its `capacitance`, `quadrupole` and `polarizability` each have a `value` and an
        `uncertainty`.

    Examples
    --------
    >>> import numpy as np
    >>> import cylcap_core as cc
    >>> gaps = np.arange(7.5, 12.5, 0.5)
    >>> matrix = cc.pair(gaps, thickness=0.2).matrix
    >>> fit = cc.fit_long_distance(gaps + 0.2, matrix[:, 0, 0], matrix[:, 0, 1])
    >>> print(f"{fit.capacitance.value:.6f} {fit.quadrupole.value:.3f}")
    0.729365 -0.726
    """
    if not isinstance(route, str) or route not in ("potential", "capacitance"):
        raise ValueError(f"route must be 'potential' or 'capacitance'; got {route!r:.60}")
    extra_terms, offset = whole("extra_terms", extra_terms, 0, 4), flag("offset", offset)
    if offset and route == "potential":
        raise ValueError("offset needs route='capacitance': inverting the matrix mixes it in")
    d, own, mutual, sigma = _readings(distance, c11, c12, uncertainty)
    needed = 3 + extra_terms + offset
    if len(np.unique(d)) < needed:
        raise ValueError(f"distance must hold at least {needed} different values for this fit")

    unit, known = float(d.min()), uncertainty is not None
    data = _Data(unit / d, own / unit, mutual / unit, sigma / unit, known, extra_terms)
    found, *lines = (
        _from_potentials(data) if route == "potential" else _from_capacitances(data, offset)
    )
    units = {"quadrupole": unit**2, "polarizability": unit**3}
    scaled = {k: Estimate(*(x * units.get(k, unit) for x in v)) for k, v in found.items()}
    misfit = sum(line.chi_squared for line in lines) / sum(line.dof for line in lines)
    return LongDistanceFit(route, len(d), **scaled, reduced_chi_squared=misfit if known else None)

"""The solvers that users call for cylinders and discs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core import _validate as check
from cylcap_core._api.cylinder_results import CylinderResult, PairResult, SeriesResult
from cylcap_core._api.settings import RTOL, checked_settings, solved
from cylcap_core._solvers import problems
from cylcap_core._solvers.galerkin import basis, sizing
from cylcap_core._solvers.galerkin import system as galerkin
from cylcap_core._validate import Array


def _lengths(
    name: str, lengths: ArrayLike, radius: float, limits: tuple[float, float] = check.GAPS
) -> Array:
    """A copy of one or more lengths, whose ratios to the radius lie within the limits."""
    if not check.in_radii(name, lengths, radius, limits).size:
        raise ValueError(f"{name} must hold at least one value; got an empty array")
    return np.array(lengths, dtype=float)


def _body(thickness: float, radius: float, hollow: bool) -> tuple[float, bool]:
    tau, hollow = check.thickness_in_radii(thickness, radius), check.flag("hollow", hollow)
    if hollow and not tau:
        raise ValueError("thickness, a tube's length, must be from 1e-05 to 100 times the radius")
    return tau, hollow


def cylinder(
    length: ArrayLike,
    *,
    radius: float = 1,
    hollow: bool = False,
    rtol: float = RTOL,
    method: str = "auto",
    size: int | None = None,
    s: float | None = None,
    p: float | None = None,
) -> CylinderResult:
    """Capacitance, quadrupole and polarizability of one cylinder.

    Parameters
    ----------
    length : float or array_like
        The full length, from 1e-6 to 1e5 radii.
    radius : float
        In the same unit as the length.
    hollow : bool
        An open tube whose wall has zero thickness, in place of a solid.
    rtol : float
        Relative error to aim for. Missing it gives an `AccuracyWarning`.
    method : {"auto", "galerkin", "bem", "panel"}
        "auto" takes the cheaper of "galerkin" and "panel" that meets `rtol`.
    size : int, optional
        Fixes the paper's N instead of choosing it: Galerkin functions on each face (1 to 1000),
        annuli on an end face or rings on a tube for "bem" (1 to 1000), nodes on a panel (4 to 24).
        With "auto" it means "galerkin". There is then no warning unless `rtol` is given too.
    s, p : float, optional
        Edge exponents of the Galerkin basis on the side (0 to 1.5) and the end faces (0.5 to 2).
        The defaults suit the edge: 1/6 and 2/3 for a solid, 0 and 1/2 at zero thickness.

    Returns
    -------
    CylinderResult

    Examples
    --------
    >>> import cylcap_core as cc
    >>> rod = cc.cylinder(1)
    >>> print(f"{rod.capacitance:.7f} {rod.quadrupole:.7f} {rod.polarizability:.7f}")
    0.9639434 -0.4950776 0.6081524
    >>> cc.cylinder([1, 2, 4]).capacitance.round(4)
    array([0.9639, 1.1915, 1.573 ])
    """
    radius, hollow = check.positive("radius", radius), check.flag("hollow", hollow)
    lengths = _lengths("length", length, radius, check.LENGTHS)
    cases = [problems.Single(x / radius, hollow) for x in lengths.ravel().tolist()]
    settings = checked_settings(cases[0], rtol, method, size, s, p)
    given = {"length": lengths.ravel(), "radius": radius, "hollow": hollow}
    return solved(CylinderResult, cases, lengths.shape, settings, rtol, radius, given)


def pair(
    gap: ArrayLike,
    *,
    thickness: float = 0,
    radius: float = 1,
    hollow: bool = False,
    rtol: float = RTOL,
    method: str = "auto",
    size: int | None = None,
    s: float | None = None,
    p: float | None = None,
) -> PairResult:
    """Capacitances of two equal coaxial discs or tubes, and the force between them.

    Parameters
    ----------
    gap : float or array_like
        Distance between the inner faces, from 1e-6 to 1e6 radii.
    thickness : float
        Of each disc, or the length of each tube: from 1e-5 to 100 radii, or 0. Discs of zero
        thickness are called flat.
    radius, hollow, rtol, method, size, s, p
        As for `cylinder`.

    Returns
    -------
    PairResult

    Examples
    --------
    >>> import cylcap_core as cc
    >>> cc.pair([0.1, 1], thickness=0.1).capacitance.round(6)
    array([3.091112, 0.636435])
    """
    radius = check.positive("radius", radius)
    tau, hollow = _body(thickness, radius, hollow)
    gaps = _lengths("gap", gap, radius)
    cases = [problems.Pair(tau, hollow, x / radius) for x in gaps.ravel().tolist()]
    settings = checked_settings(cases[0], rtol, method, size, s, p)
    given = {"gap": gaps.ravel(), "thickness": float(thickness), "radius": radius, "hollow": hollow}
    return solved(PairResult, cases, gaps.shape, settings, rtol, radius, given)


def series(
    gap: ArrayLike,
    wire_length: ArrayLike,
    *,
    radius: float = 1,
    wire_radius: float = 0,
    rtol: float = RTOL,
    method: str = "auto",
    size: int | None = None,
) -> SeriesResult:
    """Capacitance of two equal flat-disc capacitors on one axis, joined in series by a wire.

    Parameters
    ----------
    gap : float or array_like
        Spacing of the plates in each capacitor, from 1e-6 to 1e6 radii.
    wire_length : float or array_like
        Distance between the inner plates, in the same range; broadcast against `gap`.
    wire_radius : float
        0 for an ideal wire, which holds no charge, or 1e-6 to 1 radii for a solid one.
        A solid wire needs the panel method.
    radius, rtol, method, size
        As for `cylinder`.

    Returns
    -------
    SeriesResult

    Examples
    --------
    >>> import cylcap_core as cc
    >>> print(f"{cc.series(0.1, 5).capacitance:.6f}")
    1.564050
    """
    radius = check.positive("radius", radius)
    gaps, wires = _lengths("gap", gap, radius), _lengths("wire_length", wire_length, radius)
    gaps, wires = check.broadcast({"gap": gaps, "wire_length": wires})
    rho = check.single(
        "wire_radius", check.in_radii("wire_radius", wire_radius, radius, (1e-6, 1), zero=True)
    )
    rho = 1.0 if rho > 1 - 1e-12 else rho
    ratios = np.broadcast(gaps / radius, wires / radius)
    cases = [problems.Series(float(b), float(w), rho) for b, w in ratios]
    settings = checked_settings(cases[0], rtol, method, size)
    given = {
        "gap": gaps.flatten(),
        "wire_length": wires.flatten(),
        "wire_radius": float(wire_radius),
        "radius": radius,
    }
    return solved(SeriesResult, cases, gaps.shape, settings, rtol, radius, given)


def galerkin_matrices(
    thickness: float,
    gap: float,
    size: int,
    *,
    hollow: bool = False,
    s: float | None = None,
    p: float | None = None,
) -> tuple[Array, Array]:
    """The self and mutual Galerkin matrices of a pair of unit radius, as the paper normalizes them.

    The equations at equal or opposite potentials have the matrix ``self + mutual`` or
    ``self - mutual``. Rows run over `size` functions of the side (with z pointing away from the
    other body), of the inner face and of the outer face. Discs of zero thickness have only an
    inner face, and tubes only a side. The arguments are those of `pair`.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> own, mutual = cc.galerkin_matrices(0, 1, 3)
    >>> own.diagonal().round(6)  # 2 pi / (4 n - 3)
    array([6.283185, 1.256637, 0.698132])
    """
    kappa = check.single("gap", _lengths("gap", gap, 1))
    case = problems.Pair(*_body(thickness, 1, hollow), kappa)
    _, _, _, s, p = checked_settings(case, RTOL, "galerkin", None, s, p)
    size = check.whole("size", size, 1, galerkin.MAX_SIZE)
    assert case.profile is not None
    functions = sizing.papers_basis(case.profile, size, s, p)
    table = basis.transforms(functions, (kappa, kappa))
    return basis.self_matrix(functions, table), 2 * np.pi * table.damped(kappa).gram()

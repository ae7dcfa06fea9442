"""From a caller's `rtol`, `method` and `size` to a result, with a warning if it falls short."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

from cylcap_core import _validate as check
from cylcap_core._api.accuracy import warn_if_missed
from cylcap_core._api.solved import UNPICKLING, Solved
from cylcap_core._solvers import problems, progress
from cylcap_core._solvers.driver import Settings
from cylcap_core._solvers.galerkin import system as galerkin
from cylcap_core._solvers.panel import bem, collocation

_R = TypeVar("_R", bound=Solved[Any])
_SIZES = {"galerkin": (1, galerkin.MAX_SIZE), "bem": (1, bem.MAX_SIZE), "panel": collocation.ORDERS}


class _Default(float):
    """A default value, told apart from an equal one that the caller chose."""


RTOL = _Default(1e-8)


def checked_settings(
    problem: problems.Problem,
    rtol: float,
    method: str,
    size: int | None,
    s: float | None = None,
    p: float | None = None,
) -> Settings:
    """The caller's choices, checked against the methods that suit the problem."""
    methods = ["auto", *(_SIZES if problem.profile else ["panel"])]
    if not isinstance(method, str) or method not in methods:
        choices = ", ".join(map(repr, methods))
        raise ValueError(
            f"method must be one of {choices} for these conductors; got {method!r:.60}"
        )
    if method == "auto" and (size is not None or s is not None or p is not None):
        method = methods[1]
    if method != "galerkin" and (s is not None or p is not None):
        raise ValueError(f"s and p belong to method 'galerkin'; got method {method!r}")
    return Settings(
        check.fraction("rtol", rtol),
        method,
        None if size is None else check.whole("size", size, *_SIZES[method]),
        None if s is None else check.between("s", s, 0, 1.5),
        None if p is None else check.between("p", p, 0.5, 2),
    )


def solved(
    kind: type[_R],
    cases: Sequence[Any],
    shape: tuple[int, ...],
    settings: Settings,
    rtol: float,
    unit: float,
    arguments: dict[str, Any],
) -> _R:
    """Solve the cases, and make a result of this kind.

    `rtol` is the caller's own object: with a fixed size, only one that was chosen gives a warning.
    """
    if UNPICKLING.get():
        return kind(tuple(cases), (), shape, settings, unit, arguments)
    with progress.watching():
        solutions = kind._solve(cases, settings)
    if not (settings.size and rtol is RTOL):
        warn_if_missed(solutions, settings.rtol)
    return kind(tuple(cases), solutions, shape, settings, unit, arguments)

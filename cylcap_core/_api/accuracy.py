"""The warning that a result is less accurate than was asked."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable

from cylcap_core._solvers.driver import Solution


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked, or lies outside the supported range."""


def warn(message: str) -> None:
    """Give an `AccuracyWarning` that points to the user's own line."""
    frame, level = sys._getframe(), 1
    ours = ("cylcap_core.", "functools")  # a cached property is called from functools
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(ours):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, level)


def warn_if_missed(solutions: Iterable[Solution], rtol: float, *, forces: bool = False) -> None:
    """Warn if the error of any solution exceeds `rtol`."""
    if (reached := max((solution.error for solution in solutions), default=0)) > rtol:
        who, aim = ("forces ", f"{rtol:.1e}") if forces else ("", f"rtol = {rtol:g}")
        warn(f"{who}reached a relative error of {reached:.1e}, not {aim}")

"""What the results of all geometries share: arguments, accuracy, units and printing."""

from __future__ import annotations

import html
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cache, partial
from operator import attrgetter
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0

from cylcap_core._pickles import public
from cylcap_core._solvers.driver import Settings, Solution
from cylcap_core._validate import Array, finite_list, positive

Values = Any  # a float, or an array of the shape of the gaps
VACUUM = 4 * np.pi * epsilon_0
UNPICKLING = ContextVar("unpickling", default=False)  # a public call then only sets its problems


class Named(Protocol):
    """All that a result needs of its problem, whichever solver that has."""

    @property
    def names(self) -> tuple[str, ...]:
        """What the numbers of its `Solution` are."""


P = TypeVar("P", bound=Named, covariant=True)


class _Deferred(Sequence[Any]):
    """The surface charges that a pickle leaves out, solved for again when first wanted."""

    def __init__(self, solve: Callable[[], Sequence[Solution]]) -> None:
        self._solve = cache(solve)

    def __getitem__(self, index: Any) -> Any:
        return self._solve()[0].charges[index]

    def __len__(self) -> int:
        return len(self._solve()[0].charges)


@dataclass(frozen=True, eq=False, repr=False)
class Solved(ABC, Generic[P]):
    """Problems and their solutions, in the user's units."""

    _problems: tuple[P, ...]
    _solutions: tuple[Solution, ...]
    _shape: tuple[int, ...]
    _settings: Settings
    _unit: float  # the problems' unit of length
    _arguments: dict[str, Any]  # those of the public call that describe the bodies, checked
    _permittivity: float | None = None  # 4 pi eps_0 eps_r, in SI
    _label: ClassVar[str]  # the name of the public call, set by `picklable`

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(frozen=True, eq=False, repr=False)(cls)

    @staticmethod
    @abstractmethod
    def _solve(cases: Sequence[Any], settings: Settings) -> tuple[Solution, ...]:
        """Solve problems of the kind that this result holds."""

    @abstractmethod
    def _title(self) -> str:
        """What was solved, in a line."""

    @abstractmethod
    def _rows(self) -> dict[str, str]:
        """The attributes to print, each with its unit in SI."""

    def _state(self) -> dict[str, Any]:
        """What a pickle holds: the arguments of the public call, and the numbers that it found."""
        return {
            "arguments": self._arguments,
            "settings": self._settings._asdict(),
            "solutions": [(s.numbers, s.error, s.method, s.size) for s in self._solutions],
            "shape": self._shape,
            "unit": self._unit,
            "permittivity": self._permittivity,
        }

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        """Repeat the public call without solving, and put the stored numbers in its result."""
        token = UNPICKLING.set(True)
        try:
            blank = public(cls._label)(**state["arguments"])
        finally:
            UNPICKLING.reset(token)
        settings, solutions = Settings(**state["settings"]), []
        for problem, stored in zip(blank._problems, state["solutions"], strict=False):
            again, solution = partial(blank._solve, [problem], settings), Solution(*stored)
            if state["unit"] != blank._unit:  # the numbers are in another version's unit
                (solution,) = again()
            elif getattr(problem, "keeps_charge", False):
                solution = solution._replace(charges=_Deferred(again))
            solutions.append(solution)
        return replace(
            blank,
            _problems=blank._problems[: len(solutions)],
            _solutions=tuple(solutions),
            _shape=state["shape"],
            _settings=settings,
            _permittivity=state["permittivity"],
        )

    def _shaped(self, values: ArrayLike) -> Values:
        """One value for each problem, as a number or as a read-only array."""
        array = np.asarray(values)
        array = array.reshape(self._shape + array.shape[1:])
        array.flags.writeable = False
        return array if array.ndim else array.item()

    def _number(self, name: str, solutions: Sequence[Solution] = ()) -> Array:
        """One of the problem's numbers for each problem, from these solutions or its own."""
        index = self._problems[0].names.index(name) if self._problems else 0
        return np.array([solution.numbers[index] for solution in solutions or self._solutions])

    @property
    def _ground(self) -> float | None:
        """The height of the earthed plane, if the call takes one and was given one."""
        return self._arguments.get("ground")

    @property
    def _medium(self) -> float:
        return self._permittivity or 1.0

    @property
    def _farad(self) -> float:
        """A capacitance of one unit of length, in the result's units."""
        return self._unit * self._medium

    @property
    def error(self) -> Values:
        """Largest relative error of the result's numbers, estimated on the safe side, by gap.

        It does not cover values at points, which are less accurate.
        """
        return self._shaped([solution.error for solution in self._solutions])

    @property
    def method(self) -> str:
        """The method used; "galerkin and panel" if an array of gaps needed both."""
        return " and ".join(sorted({solution.method for solution in self._solutions}))

    @property
    def size(self) -> Values:
        """The `size` given or, by gap, chosen: the most functions on a face, or nodes a panel."""
        return self._shaped([solution.size for solution in self._solutions])

    def _potentials(self, potentials: ArrayLike | None, default: list[float]) -> Array:
        """The caller's potentials, which must be as many as the default ones."""
        given = default if potentials is None else potentials
        return finite_list("potentials", given, len(default))

    def si(self, eps_r: float = 1.0) -> Self:
        """The same result with lengths read as metres: farads, coulombs, volts and newtons.

        Parameters
        ----------
        eps_r : float
            Relative permittivity of a medium that fills all space. With dielectrics it must be 1.

        Examples
        --------
        >>> import cylcap_core as cc
        >>> print(f"{cc.pair(0.002, radius=0.05).si().capacitance * 1e12:.2f} pF")
        37.56 pF
        """
        if positive("eps_r", eps_r) != 1 and self._has_dielectrics:
            raise ValueError(
                "eps_r must be 1 for a result with dielectrics, which have their own "
                f"permittivities and vacuum around them; got {eps_r:g}"
            )
        return replace(self, _permittivity=VACUUM * float(eps_r))

    @property
    def _has_dielectrics(self) -> bool:
        return bool(self._arguments.get("dielectrics") or self._arguments.get("slab"))

    def _table(self) -> list[tuple[str, str]]:
        digits = int(np.clip(-np.log10(np.max(self.error, initial=1e-10)) + 1, 3, 10))
        style: Any = {"float_kind": lambda value: f"{value:.{digits}g}"}
        table = []
        for name, unit in self._rows().items():
            value = np.asarray(attrgetter(name)(self))
            text = np.array2string(value, formatter=style, threshold=12, edgeitems=2)
            table.append((name, f"{text} {unit}" if unit and self._permittivity else text))
        return [*table, ("error", f"{np.max(self.error, initial=0):.1e} ({self.method})")]

    def _heading(self) -> str:
        return f"{self._title()} ({'Gaussian units' if self._permittivity is None else 'SI'})"

    def __repr__(self) -> str:
        rows = [
            f"  {name:<20}" + text.replace("\n", "\n" + " " * 22) for name, text in self._table()
        ]
        return "\n".join([self._heading(), *rows])

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left;white-space:pre;padding-right:1em">{}</td>'.format
        rows = "".join(
            f"<tr>{cell(name)}{cell(html.escape(text))}</tr>" for name, text in self._table()
        )
        return f"<div><b>{html.escape(self._heading())}</b><table>{rows}</table></div>"

"""The result of fitting the readings of a balance."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import epsilon_0

from cylcap_core._lab.balance.force import Balance
from cylcap_core._lab.fit.apparatus import require_gaps
from cylcap_core._lab.measurements import BalanceReadings
from cylcap_core._lab.report import NO_MISFIT, Fit, Picture, two_figures
from cylcap_core._pickles import from_state, picklable, state_of
from cylcap_core._validate import Floats, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@picklable("BalanceFit")
@dataclass(frozen=True, eq=False, repr=False)
class BalanceFit(Fit):
    """The true force fitted to the readings of a balance by `fit_balance`, in SI.

    Print it for a report.

    Attributes
    ----------
    epsilon0 : float
        The electric constant, in F/m.
    epsilon0_error : float
        Its standard uncertainty.
    epsilon0_parallel_plate : float
        What the same fit gives with the parallel-plate formula for the force.
    tare : float
        The reading at no voltage, in newtons.
    tare_error : float
    gap_offset : float
        The true gap minus the gap as read, in metres.
    gap_offset_error : float
    sign : int
        1 if the reading rises with the voltage, and −1 if it falls.
    parameters : tuple of str
        The names of those that were fitted.
    covariance : ndarray, shape (len(parameters), len(parameters))
    force_uncertainty : float
        Of a typical reading, in newtons: as stated, or else estimated.
    voltage_uncertainty : float
        In volts, likewise.
    gap_uncertainty : float or None
        Of setting a gap, in metres, likewise. None if it is missing, and so left out.
    attraction : ndarray, shape (n,)
        The model's force at each reading, in newtons.
    fringing : ndarray, shape (n,)
        The share of it that the parallel-plate formula lacks.
    residuals : ndarray, shape (n,)
        Reading minus model, in newtons.
    total_uncertainty : ndarray, shape (n,)
        The standard uncertainty of each residual.
    fits : bool
        With `undetermined`, `meaningless` and `notes`, the verdict, as for `MeasurementFit`.
    data : BalanceReadings
    radius : float or None
        With `sides`, `thickness`, `guard_gap` and `wiring`, the apparatus. Lengths are in metres.

    Examples
    --------
    >>> import cylcap_core as cc
    >>> forces = [4.6e-3, 18.4e-3, 41.4e-3, 73.6e-3]
    >>> data = cc.BalanceReadings([1000, 2000, 3000, 4000], forces, gap=5e-3)
    >>> fit = cc.fit_balance(data, diameter="18 cm", thickness="2 mm", gap_uncertainty="0.05 mm")
    >>> print(f"{fit.epsilon0 * 1e12:.2f} ± {fit.epsilon0_error * 1e12:.2f} pF/m")
    8.83 ± 0.18 pF/m
    """

    data: BalanceReadings
    epsilon0: float
    epsilon0_error: float
    epsilon0_parallel_plate: float
    tare: float
    tare_error: float
    sign: int
    force_uncertainty: float
    voltage_uncertainty: float
    gap_uncertainty: float | None
    attraction: Floats
    fringing: Floats
    _balance: Balance

    def _state(self) -> dict[str, Any]:
        return state_of(self) | {"balance": state_of(self._balance)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        return from_state(cls, state | {"balance": from_state(Balance, state["balance"])})

    @property
    def radius(self) -> float | None:
        return self._balance.radius

    @property
    def sides(self) -> tuple[float, float] | None:
        return self._balance.sides

    @property
    def thickness(self) -> float:
        return self._balance.thickness

    @property
    def guard_gap(self) -> float | None:
        return self._balance.guard_gap

    @property
    def wiring(self) -> str:
        return self._balance.wiring

    def predict(self, voltage: ArrayLike, gap: ArrayLike) -> Floats:
        """Return the model's reading in newtons, for volts and gaps as read in metres."""
        volts, gaps = finite("voltage", voltage), finite("gap", gap)
        true = gaps.ravel() + self.gap_offset
        require_gaps(true, *self._balance.gaps)
        shape = self._balance.force(true)[0].reshape(gaps.shape)
        return np.asarray(self.tare + self.sign * self.epsilon0 * volts**2 * shape)[()]

    def _picture(self) -> Picture:
        gap = self.data.gap + self.gap_offset
        x = (self.data.voltage / gap / 1e6) ** 2
        # Against the square of the field, the curves of all gaps nearly coincide.
        order = np.argsort(x)
        pull = self.sign * self.attraction[order] * 1e3
        picture = Picture(
            x_label="(voltage / true gap)² in (kV/mm)²",
            quantity="force",
            unit="mN",
            x=x,
            readings=self.data.force * 1e3,
            residuals=self.residuals * 1e3,
            uncertainty=self.total_uncertainty * 1e3,
            smooth=np.append(0, x[order]),
            model=self.tare * 1e3 + np.append(0, pull),
            formula=self.tare * 1e3 + np.append(0, pull * (1 - self.fringing[order])),
        )
        common = picture._replace(
            quantity="attraction",
            readings=self.sign * (self.data.force - self.tare) * 1e3,
            residuals=self.sign * picture.residuals,
            model=np.append(0, self.attraction[order] * 1e3),
        )
        return picture._replace(common=common)

    def plot(self, axes: "Sequence[Axes] | None" = None) -> "Figure":
        """Draw the readings against the square of the field, and below them the residuals.

        Parameters
        ----------
        axes : sequence of two Axes, optional
            Where to draw. By default a new figure is made, which a notebook shows.

        Returns
        -------
        Figure
        """
        from cylcap_core._lab.plot import draw

        return draw(self._picture(), axes)

    def _detail_rows(self) -> Iterator[tuple[str, str]]:
        low, high = (f"{100 * share:.2g}" for share in (self.fringing.min(), self.fringing.max()))
        yield "fringing", f"{low if low == high else f'{low} to {high}'} % of the force"
        formula = self.epsilon0_parallel_plate
        yield "without fringing", f"{formula * 1e12:.4g} pF/m  (by the parallel-plate formula)"
        sizes = [
            ("force", self.data.uncertainty, self.force_uncertainty * 1e3, "mN"),
            ("voltage", self.data.voltage_uncertainty, self.voltage_uncertainty, "V"),
            ("gap", self.data.gap_uncertainty, (self.gap_uncertainty or 0) * 1e3, "mm"),
        ]
        for name, given, size, unit in sizes:
            text = f"{two_figures(size)} {unit}  ({self._source_of(given)})"
            is_missing = name == "gap" and self.gap_uncertainty is None
            yield f"{name} uncertainty", "not given" if is_missing else text

    def __repr__(self) -> str:
        accepted = f"ε₀; accepted value {epsilon_0 * 1e12:.4g}"
        rows = [self._row("epsilon0", accepted), self._row("tare"), self._row("gap_offset")]
        if not self.meaningless:
            rows += self._detail_rows()
        return self._report(self._balance.describe(), rows, self._failure() or NO_MISFIT)

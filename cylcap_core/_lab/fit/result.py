"""The result of fitting measurements of capacitance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from cylcap_core._api.plates import Slab
from cylcap_core._lab.fit import tilt
from cylcap_core._lab.fit.apparatus import require_gaps
from cylcap_core._lab.fit.model import Model, loaded, new_model, saved
from cylcap_core._lab.measurements import Measurements, frozen
from cylcap_core._lab.options import option
from cylcap_core._lab.report import NO_MISFIT, Fit, Picture, two_figures
from cylcap_core._pickles import from_state, picklable, state_of
from cylcap_core._validate import GAPS, Floats, finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Parts(Mapping[str, Floats]):
    """A read-only mapping of read-only arrays."""

    def __init__(self, parts: dict[str, Floats]) -> None:
        self._parts = {name: frozen(values) for name, values in parts.items()}

    def __getitem__(self, name: str) -> Floats:
        return self._parts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def __repr__(self) -> str:
        return repr(self._parts)


@picklable("MeasurementFit")
@dataclass(frozen=True, eq=False, repr=False)
class MeasurementFit(Fit):
    """The exact model fitted to measurements by `fit_measurements`, in SI. Print it for a report.

    Attributes
    ----------
    stray : float
        The capacitance in parallel with the plates, in farads.
    stray_error : float
        Its standard uncertainty. Each of these is zero if the parameter was held fixed.
    gap_offset : float
        The true gap minus the gap as read, in metres.
    gap_offset_error : float
        For an offset that was held, the uncertainty that was given with it, if any.
    eps_r : float
        The relative permittivity of the slab, or without one of all space.
    eps_r_error : float
    eps_r_if_slab : float or None
        If a permittivity well above 1 was fitted to all space, roughly what it would be for a
        slab that fills the gap.
    radius : float or None
        In metres; None for rectangles.
    radius_error : float
    tilt : float
        The rise of the rim above the centre, in metres.
    tilt_error : float
    tilt_bound : float or None
        For round plates with no slab that were taken as parallel, and that fit: the largest rise
        that the data allow, by two standard uncertainties of its square.
    parameters : tuple of str
        The names of those that were fitted.
    covariance : ndarray, shape (len(parameters), len(parameters))
    gap_uncertainty : float
        The standard uncertainty of setting a gap, in metres: as stated, or else estimated.
    meter_uncertainty : float
        That of the meter for a typical setting, in farads, likewise.
    total_uncertainty : ndarray, shape (n,)
        What the two together make of each reading, in farads.
    settings : int
        The number of different gaps. Repeated readings at one gap count as one setting.
    residuals : ndarray, shape (n,)
        Reading minus model, in farads.
    parts : mapping of str to ndarray of shape (n,)
        Terms that add up to the model at each reading, in farads: ``"textbook"``, C_0 at the
        gap as read (at the true gap, if the dial starts at zero); ``"offset"``, its change on
        using the true gap; ``"fringing"``, what plates of zero thickness add to it;
        ``"thickness"``, what thick plates add to those (in air, if there is a slab); ``"stray"``;
        and ``"tilt"``, if one was given or fitted.
    far_reading : float
        What the model reads with the plates very far apart and any slab removed, in farads.
    chi_squared : float or None
        Of the settings, with the uncertainties of the gaps included. None if the readings have no
        stated uncertainties.
    fits : bool
        False if the residuals are more than noise, or if the result is impossible.
    undetermined : tuple of str
        The parameters that the readings cannot fix.
    meaningless : tuple of str
        Those of them whose values say nothing at all. The report and the JSON leave these out.
    notes : tuple of str
        The reasons for the last three, and other warnings, as sentences.
    data : Measurements
    sides : tuple of float or None
        Of rectangular plates, in metres.
    thickness : float
        Of each plate, in metres.
    slab : Slab or None
        The dielectric between the plates, with the fitted permittivity.
    wiring : str

    Examples
    --------
    >>> import cylcap_core as cc
    >>> gaps = [1e-3, 2e-3, 4e-3, 8e-3]
    >>> readings = cc.pair(gaps, radius=0.05).si().capacitance + 4e-12
    >>> fit = cc.fit_measurements(cc.Measurements(gaps, readings), radius="5 cm")
    >>> (fit.parts["fringing"] * 1e12).round(1).tolist()  # pF
    [3.1, 2.8, 2.5, 2.3]
    """

    data: Measurements
    radius: float | None
    radius_error: float
    stray: float
    stray_error: float
    eps_r: float
    eps_r_error: float
    eps_r_if_slab: float | None
    gap_uncertainty: float
    meter_uncertainty: float
    settings: int
    parts: Mapping[str, Floats]
    far_reading: float
    chi_squared: float | None
    _model: Model
    _size: float  # the radius, which rectangles lack, as the model takes it
    _gap_bound: float | None  # where the data give only an upper limit on the gap's uncertainty
    tilt: float = 0.0
    tilt_error: float = 0.0
    tilt_bound: float | None = None

    def _state(self) -> dict[str, Any]:
        return state_of(self) | {"parts": dict(self.parts), "model": saved(self._model)}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Any:
        rebuilt = {"parts": Parts(state["parts"]), "model": loaded(state["model"])}
        return from_state(cls, state | rebuilt)

    @property
    def sides(self) -> tuple[float, float] | None:
        return self._model.apparatus.sides

    @property
    def thickness(self) -> float:
        return self._model.apparatus.thickness

    @property
    def wiring(self) -> str:
        return self._model.apparatus.wiring

    @property
    def slab(self) -> Slab | None:
        return self._model.apparatus.plates(self._size, self.eps_r).slab

    def predict(self, gap: ArrayLike) -> Floats:
        """Return the model's reading in farads, for gaps as read in metres, of any shape."""
        gaps = finite("gap", gap)
        true = gaps.ravel() + self.gap_offset
        model, apparatus = self._model, self._model.apparatus
        outside = (gaps.ravel() < self.data.gap.min()) | (gaps.ravel() > self.data.gap.max())
        if outside.any():
            low = max(GAPS[0] * self._size, apparatus.slab_thickness or 0, self.tilt)
            require_gaps(true[outside], low, GAPS[1] * self._size)
            model = new_model(apparatus)
            model.refine(true, self.eps_r, self._size)
        reading = model(true, self.eps_r, self._size)[0] + self.stray
        if self.tilt:
            reading += self.eps_r * tilt.excess(apparatus, true, self.tilt**2, self._size)[0]
        return reading.reshape(gaps.shape)[()]

    def _picture(self) -> Picture:
        first, last = self.data.gap.min(), self.data.gap.max()
        true = np.geomspace(first + self.gap_offset, last + self.gap_offset, 200)
        gap = np.clip(true - self.gap_offset, first, last)
        as_read = gap if self.parts["offset"].any() else true
        formula = self._model.apparatus.parallel_plate(as_read, self.eps_r, self._size)
        return Picture(
            x_label="gap as read (mm)",
            quantity="capacitance",
            unit="pF",
            x=self.data.gap * 1e3,
            readings=self.data.capacitance * 1e12,
            residuals=self.residuals * 1e12,
            uncertainty=self.total_uncertainty * 1e12,
            smooth=gap * 1e3,
            model=self.predict(gap) * 1e12,
            formula=formula * 1e12,
            parts={name: values * 1e12 for name, values in self.parts.items()},
        )

    def plot(self, axes: "Sequence[Axes] | None" = None) -> "Figure":
        """Draw the readings, the split of their excess over C_0, and the residuals.

        Parameters
        ----------
        axes : sequence of three Axes, optional
            Where to draw. By default a new figure is made, which a notebook shows.

        Returns
        -------
        Figure
        """
        from cylcap_core._lab.plot import draw

        return draw(self._picture(), axes)

    def _parameter_rows(self) -> Iterator[tuple[str, str]]:
        yield self._row("stray")
        yield self._row("gap_offset")
        yield self._row("eps_r", "of the slab" if self.slab else "of all space")
        if "radius" in self.parameters:
            yield self._row("radius")
        if self._model.apparatus.tilted:
            yield self._row("tilt", "the rise of the rim")

    def _scatter_rows(self) -> Iterator[tuple[str, str]]:
        dof = self.settings - len(self.parameters)
        gap = f"{self.gap_uncertainty * 1e3:.2g} mm"
        if self.data.gap_uncertainty is None and self._gap_bound is not None:
            gap = f"below {self._gap_bound * 1e3:.1g} mm"
        if self.data.gap_uncertainty is not None or (dof and self.gap_uncertainty):
            yield "error of a gap", f"{gap}  ({self._source_of(self.data.gap_uncertainty)})"
        source = self._source_of(self.data.uncertainty)
        if self.data.uncertainty is None and not dof and len(self.data) <= self.settings:
            source = "from rounding"
        yield "error of the meter", f"{two_figures(self.meter_uncertainty * 1e12)} pF  ({source})"
        if dof:
            yield "rms residual", f"{np.sqrt(np.mean(self.residuals**2)) * 1e12:.3g} pF"
        if dof and self.chi_squared is not None:
            yield "chi-squared", f"{self.chi_squared:.1f} for {dof} degrees of freedom"
        yield "reading far apart", f"{self.far_reading * 1e12:.3g} pF (predicted)"

    @property
    def _is_liquid(self) -> bool:
        held_high = "eps_r" not in self.parameters and self.eps_r > 1.1
        return not self.slab and (held_high or self.eps_r_if_slab is not None)

    def _medium(self) -> list[str]:
        """Warn those who have a slab, since the wrong medium fits their readings just as well."""
        if not self._is_liquid:
            return []
        other = f", which makes it about {self.eps_r_if_slab:.3g}" if self.eps_r_if_slab else ""
        return [
            "This permittivity is that of all space, as for plates immersed in a liquid.",
            f"For a slab between the plates, give {option('slab', True)}{other}.",
        ]

    def _headline(self) -> list[str]:
        if failure := self._failure():
            return [failure]
        if self.settings == len(self.parameters):
            return []
        doubtful = "stray" in self.parameters and self.stray < 0
        if doubtful or ("eps_r" in self.parameters and self.eps_r < 1):
            name = "a negative stray" if doubtful else "a permittivity below 1"
            return [f"The curve follows the readings, but with {name}; see its uncertainty."]
        if self._is_liquid:
            return ["The curve follows the readings, but that does not tell a liquid from a slab."]
        return [NO_MISFIT]

    def __repr__(self) -> str:
        radius = None if "radius" in self.meaningless else self._size
        head = self._model.apparatus.describe(radius)
        rows = list(self._parameter_rows())
        if self.meaningless != self.parameters or not self.parameters:
            rows += self._scatter_rows()
        return self._report(head, rows, *self._medium(), *self._headline())

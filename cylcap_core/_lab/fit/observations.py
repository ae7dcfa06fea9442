"""The readings grouped by setting, with what is known of their uncertainties."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cylcap_core._validate import Floats


@dataclass(frozen=True)
class Observations:
    """One mean reading for each setting, in order of gap.

    Repeats share the error of making their setting, so they count once.
    """

    gap: Floats
    reading: Floats
    variance: Floats  # of the mean reading: stated, or from rounding and the scatter of repeats
    scatter: Floats  # the standard deviation of the repeats; 0 for a single reading
    meter_is_stated: bool
    gap_uncertainty: Floats | None
    step: float  # of the meter's last digit; 0 if the readings show none
    of_row: NDArray[np.intp]  # the setting to which each row belongs

    def __len__(self) -> int:
        return self.gap.size

    @property
    def nearest(self) -> float:
        """The scale of the smallest gap, also where the dial starts at zero."""
        return float(next(iter(self.gap[self.gap > 0]), 0))

    def mean(self, values: Floats) -> Floats:
        """Return the mean for each setting of a quantity that has a value for each row."""
        return np.bincount(self.of_row, values) / np.bincount(self.of_row)


def ranks(values: Floats) -> NDArray[np.intp]:
    """Number the different values from 0 up. Those from different units may differ by a bit."""
    return np.unique(np.round(values / (values.max() or 1), 12), return_inverse=True)[1]


def group(
    of_row: NDArray[np.intp],
    gap: Floats,
    readings: Floats,
    uncertainty: Floats | None,
    gap_uncertainty: Floats | None,
    *,
    step: float,
    accuracy: float,
) -> Observations:
    """Average the rows of each setting. The model's relative `accuracy` adds to the variance."""
    _, first, count = np.unique(of_row, return_index=True, return_counts=True)
    weights = np.ones(len(gap)) if uncertainty is None else (uncertainty.min() / uncertainty) ** 2
    total = np.bincount(of_row, weights)
    reading = np.bincount(of_row, weights * readings) / total
    spread = np.bincount(of_row, (readings - reading[of_row]) ** 2) / np.maximum(count - 1, 1)
    # Two or three repeats may agree by chance, so none is trusted more than is typical.
    typical = np.median(spread[count > 1]) if count.max() > 1 else 0.0
    if uncertainty is None:
        variance = step**2 / 12 + np.maximum(spread, typical) / count
    else:
        stated = uncertainty.min() ** 2 / total
        variance = np.maximum(np.maximum(stated, spread / count), step**2 / 12)
    if gap_uncertainty is not None:
        gap_uncertainty = np.bincount(of_row, gap_uncertainty) / count
    return Observations(
        gap=gap[first],
        reading=reading,
        variance=variance + (accuracy * reading) ** 2,
        scatter=np.sqrt(spread),
        meter_is_stated=uncertainty is not None,
        gap_uncertainty=gap_uncertainty,
        step=step,
        of_row=of_row,
    )


def meter_step(readings: Floats) -> float:
    """Return the largest round step of which every reading is a multiple, or 0."""
    distinct = np.unique(np.abs(readings))
    if not distinct[-1]:
        return 0.0
    # A few readings may end in 0 or 5 by chance.
    largest = distinct[-1] / (10 if distinct.size >= 4 else 100)
    factors = (1, 0.5) if distinct.size >= 8 else (1,)
    top = int(np.floor(np.log10(largest)))
    for power in range(top, top - 7, -1):
        for step in (factor * 10.0**power for factor in factors):
            if np.abs(distinct / step - np.round(distinct / step)).max() < 1e-6:
                return step
    return 0.0

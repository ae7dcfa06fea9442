"""Least squares when the uncertainties are themselves unknown.

A setting has the variance u_C² + (u_d dC/dd)², with u_C from the meter and u_d from setting the
gap. Each pair (u_C, u_d) on a grid gives an ordinary weighted fit. The fits are averaged, each
weighted by how likely its pair makes the residuals: the restricted likelihood, which allows for
the parameters that were fitted. Before the data, all values of u_d are equally likely, and so are
all of ln u_C. The p-values that test a fit are averaged in the same way.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from cylcap_core._validate import Array, Floats

SIGNIFICANCE = 1e-3  # the chance that one test rejects a model that is right
WORST_METER = 0.03  # of the median reading: a larger u_C is more than a working meter shows
UNDERSTATED = 5.5  # the `gain_from_doubt` whose p-value is about 0.001

_MANY = 60  # with more settings the likelihood is so sharp that its peak alone will do
_SAMPLE = 2000  # settings enough to find that peak


def worst_setting(gap: float) -> float:
    """Return the largest u_d that a careless hand makes, for a typical gap; both in metres."""
    return float(np.clip(0.5e-3, 0.03 * gap, 0.15 * gap))


class Noise(NamedTuple):
    """Candidates for the variances: a row for each, and a column for each setting."""

    meter: Floats  # u_C²
    setting: Floats  # u_d²
    log_prior: Floats


class Average:
    """The linear fits of `residuals` by the columns of `jacobian`, under each candidate noise."""

    def __init__(self, noise: Noise, slope: Floats, jacobian: Floats, residuals: Floats) -> None:
        self.noise, self.slope, self.jacobian, self.residuals = noise, slope, jacobian, residuals
        self.dof = jacobian.shape[0] - jacobian.shape[1]
        self.variance = noise.meter + noise.setting * slope**2
        weights, free = 1 / self.variance, jacobian.shape[1]
        products = (jacobian[:, :, None] * jacobian[:, None, :]).reshape(len(jacobian), -1)
        normal = (weights @ products).reshape(len(weights), free, free)
        scale = np.sqrt(np.maximum(np.einsum("kii->ki", normal), 1e-200))
        scales = scale[:, :, None] * scale[:, None, :]
        unit = normal / scales + 1e-14 * np.eye(free)  # keeps a hopeless fit finite
        self.covariances = np.linalg.inv(unit) / scales
        self.steps = np.einsum("kij,kj->ki", self.covariances, (weights * residuals) @ jacobian)
        self.left = residuals - self.steps @ jacobian.T
        self.chi_squared = (weights * self.left**2).sum(axis=1)
        volume = np.linalg.slogdet(unit)[1] + 2 * np.log(scale).sum(axis=1)
        self.log_likelihood = -(np.log(self.variance).sum(axis=1) + volume + self.chi_squared) / 2
        self.shares = special.softmax(self.log_likelihood + noise.log_prior)
        self.step: Floats = self.shares @ self.steps

    @property
    def _about_the_mean(self) -> Floats:
        apart = self.steps - self.step
        return np.asarray(self.covariances + apart[:, :, None] * apart[:, None, :])

    @property
    def mean_variances(self) -> Floats:
        """The arithmetic means that `covariance` avoids."""
        return np.asarray(np.einsum("k,kii->i", self.shares, self._about_the_mean))

    @property
    def covariance(self) -> Floats:
        """The covariance, with the spread between the fits included.

        Each error is the geometric mean over the candidates. An arithmetic mean would be ruled
        by a few unlikely large ones, and overstate the error fourfold where the gaps are exact.
        """
        each = self._about_the_mean
        mean = np.einsum("k,kij->ij", self.shares, each)
        typical = np.exp(self.shares @ np.log(np.abs(np.einsum("kii->ki", each))))
        factors = np.sqrt(typical / np.abs(np.diag(mean)))
        return np.asarray(mean * np.outer(factors, factors))

    @property
    def setting_errors(self) -> Floats:
        """The likeliest error of each gap: its share of the residual, as a length."""
        return np.asarray(
            self.shares @ (self.noise.setting * self.left / self.variance) * self.slope
        )

    def response(self, change: Floats) -> Floats:
        """Return how far the parameters would move if `change` were added to the readings."""
        pulls = (change / self.variance) @ self.jacobian
        return np.asarray(np.einsum("k,kij,kj->i", self.shares, self.covariances, pulls))

    def widened_covariance(self, shift: Floats) -> Floats:
        """Return the covariance, widened by too large a scatter and by the error of a held value.

        `shift` is what one standard uncertainty of that value would add to the readings.
        """
        covariance, response = self.covariance, self.response(shift)
        if self.scatter_p_value() < SIGNIFICANCE:
            covariance = covariance * (self.shares @ self.chi_squared) / self.dof
        return covariance + np.outer(response, response)

    def quantile(self, variances: Floats, fraction: float) -> float:
        """Return the u_C or the u_d below which `fraction` of the weight lies."""
        sizes, which = np.unique(np.median(variances, axis=1), return_inverse=True)
        shares = np.bincount(which, self.shares)
        return float(np.interp(fraction, np.cumsum(shares) - shares / 2, np.sqrt(sizes)))

    def scatter_p_value(self) -> float:
        """Return the p-value of chi-squared."""
        # Errors that come from a sample are good only to a few per cent.
        slack = 1.2 if len(self.jacobian) > _SAMPLE else 1.0
        p_values = special.chdtrc(self.dof, self.chi_squared / slack)
        return float(self.shares @ p_values) if self.dof else 1.0

    def zero_p_value(self, count: int, away: float = 0.0, *, prior: bool = True) -> float:
        """Test whether the last `count` parameters, now `away` from 0, are really 0.

        Without the `prior`, all values of ln u_d are equally likely, so exact gaps count for more.
        """
        values = self.steps[:, -count:] + away
        inverse = np.linalg.pinv(self.covariances[:, -count:, -count:], hermitian=True)
        squares = np.abs(np.einsum("ki,kij,kj->k", values, inverse, values))
        shares = self.shares if prior else special.softmax(self.log_likelihood)
        return float(shares @ special.chdtrc(count, squares))

    def trend_p_value(self, trends: Floats) -> float:
        """Test whether the columns `trends` explain more than they would of mere noise."""
        if self.dof <= trends.shape[1]:
            return 1.0
        return self.with_columns(trends).zero_p_value(trends.shape[1])

    def with_columns(self, columns: Floats) -> "Average":
        """Return the fits that have a further parameter for each of `columns`."""
        wider = np.column_stack([self.jacobian, columns])
        return Average(self.noise, self.slope, wider, self.residuals)

    def outlier_p_values(self) -> Floats:
        """Test each setting against the fit to the others, with Bonferroni's correction."""
        settings = len(self.jacobian)
        if self.dof < 2:
            return np.ones(settings)
        explained = ((self.jacobian @ self.covariances) * self.jacobian).sum(axis=2)
        variance = np.maximum(self.variance - explained, 1e-9 * self.variance)
        squares = self.left**2 / variance
        # The restricted likelihood of the others, without fitting them again
        others = (self.log_likelihood + self.noise.log_prior)[:, None] + squares / 2
        shares = special.softmax(others + np.log(self.variance**2 / variance) / 2, axis=0)
        p_values = (shares * special.erfc(np.sqrt(squares / 2))).sum(axis=0)
        return np.asarray(np.minimum(settings * p_values, 1.0))


def gain_from_doubt(trusted: Average, grid: "NoiseGrid") -> float:
    """Return the evidence that the uncertainties are larger than the stated ones.

    It is the gain in log likelihood if they are those of `grid`; infinite if chi-squared fails.
    """
    if trusted.dof < 1:
        return 0.0
    if trusted.scatter_p_value() < SIGNIFICANCE:
        return np.inf
    terms = trusted.slope, trusted.jacobian, trusted.residuals
    doubted = Average(grid.candidates(*terms), *terms)
    return float(doubted.log_likelihood.max() - trusted.log_likelihood.max())


class NoiseGrid:
    """The sizes that the uncertainties may have: an axis for each, even in its logarithm.

    `bounds` has the least and the most of each. One that is not `unknown` takes only the least.
    `noise` turns sizes into the variances of some rows. Where a few errors are shared by many
    rows, the last `shared` rows stand for them, and the last axis is theirs.
    """

    def __init__(
        self,
        bounds: list[tuple[float, float]],
        unknown: list[bool],
        noise: Callable[[Floats, slice | Array], Noise],
        shared: int = 0,
    ) -> None:
        self._bounds, self._unknown = np.log(bounds), unknown
        self._noise, self._shared = noise, shared
        self._whole: dict[float, Noise] = {}

    def _sizes(self, spacing: float, bounds: Floats) -> Floats:
        axes = [
            np.linspace(low, high, (high > low) + 1 + int((high - low) / spacing) if unknown else 1)
            for (low, high), unknown in zip(bounds, self._unknown, strict=True)
        ]
        return np.asarray(np.exp(np.reshape(np.meshgrid(*axes), (len(axes), -1))))

    def candidates(
        self, slope: Floats, jacobian: Floats, residuals: Floats, *, rough: bool = False
    ) -> Noise:
        """Return the whole grid or, for many rows, the likeliest sizes on ever finer grids."""
        count = len(slope)
        if count <= _MANY:
            # The likelihood's width in ln u is about 1/√(2n); a step of two widths will do.
            spacing = 1.2 if rough else min(0.5, 1.4 / np.sqrt(count))
            spacing = max(spacing, 0.5) if sum(self._unknown) > 2 else spacing
            if spacing not in self._whole:
                self._whole[spacing] = self._noise(self._sizes(spacing, self._bounds), slice(None))
            return self._whole[spacing]
        rows = np.linspace(0, count - 1, min(count, _SAMPLE)).astype(int)
        rows, bounds = np.union1d(rows, np.arange(count - self._shared, count)), self._bounds
        for spacing in (1.2, 0.3) if rough else (1.2, 0.3, 0.05):
            sizes = self._sizes(spacing, bounds)
            fits = Average(self._noise(sizes, rows), slope[rows], jacobian[rows], residuals[rows])
            best = np.log(sizes[:, [np.argmax(fits.shares)]])
            bounds = np.clip(best + np.array([-spacing, spacing]), *self._bounds.T[:, :, None])
        bounds = np.hstack([best, best])
        if self._shared:  # more rows do not make a few shared errors better known
            bounds[-1] = self._bounds[-1]
        return self._noise(self._sizes(0.4, bounds), slice(None))

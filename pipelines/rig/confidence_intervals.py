"""Confidence intervals of a robust fit whose residuals are correlated in time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats

from pipelines.simulation.sums import Array

OUTLIER = 2.0  # in units of a quantity's scatter; larger residuals count for less and less
FEWEST_DAYS_TO_RESAMPLE = 3


class Intervals(NamedTuple):
    half_widths: Array  # of the 95 % intervals
    correlations: Array


def estimate_intervals(
    slopes: Array, residuals: Array, day: NDArray[np.intp], series: NDArray[np.intp]
) -> Intervals:
    """Estimate the 95 % intervals of the parameters, each on a range from 0 to 1.

    `slopes` has a row for each scaled residual, and a column for each parameter.

    Two estimates are made, and the wider counts. One leaves out each day in turn, which allows for
    any correlation within a day. The other widens the usual estimate by the residuals'
    autocorrelation within each `series`, and does not depend on how the few days happen to fall.
    """
    softening = 1 / np.sqrt(1 + (residuals / OUTLIER) ** 2)  # of SciPy's soft_l1
    pull, stiffness = residuals * softening, softening**3

    # The bounds themselves say a little, which keeps the interval of an idle parameter finite.
    curvature = (slopes.T * stiffness) @ slopes + np.eye(slopes.shape[1])
    usual = np.linalg.inv(curvature)
    run_length = max(_run_length(pull[series == each]) for each in np.unique(series))
    variance = np.diag(usual) * run_length * max(float(np.mean(pull**2) / np.mean(stiffness)), 1.0)
    degrees_of_freedom = max(len(pull) / run_length - len(usual), 1)
    half_widths = stats.t.ppf(0.975, degrees_of_freedom) * np.sqrt(variance)
    days, which = np.unique(day, return_inverse=True)
    if (count := len(days)) >= FEWEST_DAYS_TO_RESAMPLE:
        # Each day's share is summed once and subtracted, so the work grows only with the rows.
        curvatures, pulls = np.zeros((count, *usual.shape)), np.zeros((count, len(usual), 1))
        np.add.at(curvatures, which, np.einsum("ri,r,rj->rij", slopes, stiffness, slopes))
        np.add.at(pulls[..., 0], which, slopes * pull[:, None])
        shifts = np.linalg.solve(curvature - curvatures, pulls)[..., 0]
        jackknife = np.sqrt((count - 1) / count * (shifts**2).sum(axis=0))
        half_widths = np.maximum(half_widths, stats.t.ppf(0.975, count - 1) * jackknife)
    deviations = np.sqrt(np.diag(usual))
    return Intervals(half_widths, usual / np.outer(deviations, deviations))


def _run_length(values: Array) -> float:
    """Return how many neighbouring values are worth one independent one."""
    covariance = signal.correlate(values, values, method="fft")[len(values) - 1 :]
    if not covariance[0] > 0:
        return 1.0
    positive = np.logical_and.accumulate(covariance > 0)
    return float(2 * covariance[positive].sum() / covariance[0] - 1)

"""`Check` and `Fit`, the results of comparing a design with a rig's log."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pipelines.rig.measured_quantities import Scores
from pipelines.study.run_options import PathLike
from pvte_common.doubts import Doubt
from pvte_core import Design


@dataclass(frozen=True)
class Check:
    """The scores of a design against a log, as `check` returns them.

    A bias is the model minus the measurement. Errors are in K, W, V or A.

    Parameters
    ----------
    design : Design
        The design that was scored.
    scores : dict
        `rmse`, `bias` and the number of `rows`, by measured quantity.
    by_wind, by_light : dict
        The same, by quantity and then by range of wind speed or of plane-of-array irradiance.
    left_out : dict
        The number of rows that were not scored, by reason: "unusable", "filled", "dim",
        "error_code", "empty", "too_cold", "too_hot" or "snow".
    doubts : list of Doubt
        What was corrected, which columns were refused, and what may still be wrong.
    assumed : list of str
        How the log was read.
    series : pandas.DataFrame
        The weather, each quantity NAME (NaN where not scored) and NAME_model, in °C, W, V or A.

    Examples
    --------
    >>> import pvte
    >>> log = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]][:144]
    >>> log = log.rename(columns={"ghi": "poa_global"})
    >>> log["T_module"] = log["temp_air"] + 0.03 * log["poa_global"]
    >>> list(pvte.check(log).scores["temp_module"])
    ['rmse', 'bias', 'rows']
    """

    design: Design
    scores: Scores
    by_wind: dict[str, Scores]
    by_light: dict[str, Scores]
    left_out: dict[str, int]
    doubts: list[Doubt]
    assumed: list[str]
    series: pd.DataFrame

    @property
    def warnings(self) -> list[str]:
        """The sentences of the doubts."""
        return [str(doubt) for doubt in self.doubts]

    def summary(self) -> dict[str, Any]:
        """Return the result as `--json` prints it.

        Returns
        -------
        dict
            Every field but `design` and `series`, and the `warnings`.
        """
        fields = {k: value for k, value in vars(self).items() if k not in ("design", "series")}
        doubts = [doubt.as_dict() for doubt in self.doubts]
        return fields | {"doubts": doubts, "warnings": self.warnings}

    def write_page(self, file: PathLike) -> Path:
        """Write the scores, with plots of the series and the residuals, as one HTML file.

        Parameters
        ----------
        file : str or path
            Where to write the page.

        Returns
        -------
        pathlib.Path
            That file.
        """
        from pipelines.rig.check_page import write_check

        return write_check(self.summary(), self.series, Path(file))


@dataclass(frozen=True)
class Fit(Check):
    """The result of `fit`: a `Check` of the fitted design on the days kept out of the fit.

    Parameters
    ----------
    fitted : dict
        By dotted key, the `value` and the 95 % confidence interval from `low` to `high`, in the
        parameter's own unit.
    days_fitted, days_scored : int
        The number of days that were fitted, and of those that were kept out and scored.

    Examples
    --------
    >>> import pvte
    >>> log = pvte.bundled_year("beirut").table[["ghi", "temp_air", "wind_speed"]][:144]
    >>> log = log.rename(columns={"ghi": "poa_global"})
    >>> log["T_module"] = log["temp_air"] + 0.03 * log["poa_global"]
    >>> result = pvte.fit(log, bounds={"sink.effectiveness": (0.5, 3)})
    >>> result.days_fitted, result.days_scored
    (4, 2)
    """

    fitted: dict[str, dict[str, float]]
    days_fitted: int
    days_scored: int

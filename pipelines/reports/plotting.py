"""Any figure by its name, with whatever is not chosen taken from the run."""

import re
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from inspect import signature
from pathlib import Path

from matplotlib.figure import Figure

from pipelines import figures
from pipelines.comparison.comparison import Names, Source, as_list, comparison_in
from pipelines.figures.day_chart import Day
from pipelines.figures.stack_drawing import stack_of_run
from pipelines.figures.style import require_picture_name, restyle, save_as
from pipelines.figures.tornado_chart import with_tornadoes
from pipelines.study.run_options import UNNAMED_RUN, PathLike
from pvte_common.errors import InputError, suggest

# `figures.stack` takes a design and one moment's weather, so a run has a stand-in for it.
_KINDS: dict[str, Callable[..., Figure]] = {
    name: getattr(figures, name) for name in figures.__all__
}
_KINDS["stack"] = stack_of_run
_MOST_BY_DEFAULT = 6
_UNITS_IN_AN_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}


def plot(
    kind: str,
    out: Source = "results",
    run: str = UNNAMED_RUN,
    *,
    site: Names | None = None,
    design: Names | None = None,
    file: PathLike | None = None,
    start: Day = None,
    end: Day = None,
    column: str | None = None,
    by: Sequence[str] = (),
    size: tuple[float, float] | str | None = None,
    title: str | None = None,
) -> Figure:
    """Draw one figure of a run, and perhaps save it.

    Parameters
    ----------
    kind : str
        "day", "losses", "sweep", or the name of any other function of `pvte.figures`.
    out : path, Run or Results, default "results"
        The results folder, a run, or what `evaluate` returned.
    run : str, default "last"
        A run's id, "last", "previous", or "current" for each site and design's own last run.
        With none named, a scheduled run stands for every site of its study.
    site, design : str or list of str, optional
        What to show. The default is the first that has such a figure, or as many as fit.
    file : path, optional
        Where to save it, ending in .png, .svg or .pdf.
    start, end : str or datetime.date, optional
        For "day": the first and the last day. The default is the sunniest day.
    column : str, optional
        For "sweep": any numeric column of `annual` or of `compare`. The default is the DC energy.
        For "tornado": "te_gain", "ac" or "npv".
    by : sequence of str, optional
        For "sweep": one or two of the swept parameters.
    size : tuple of float or str, optional
        The width and the height in inches, or text such as "85x60mm", "17x9cm" or "7x4in".
    title : str, optional
        In place of its own. "" gives none, as for a paper's figure, which has a caption.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which can be changed and saved again.

    Examples
    --------
    >>> import pvte
    >>> _ = pvte.run(sites=["madinah"], designs=["pv", "tec"], direct=True)
    >>> figure = pvte.plot("day", start="07-15", file="july.pdf")
    """
    kind = kind.replace("-", "_")
    if kind not in _KINDS:
        raise InputError(f"Unknown kind of figure {kind!r}. {suggest(kind, _KINDS)}")
    draw = _KINDS[kind]
    if kind == "day":
        draw = partial(draw, start=start, end=end)
    elif start or end:
        raise InputError(f"--day and --until are for the figure day, and {kind} has no days.")
    if kind == "sweep":
        draw = partial(draw, quantity=column or "net", by=by)
    elif kind == "tornado" and not by:
        draw = partial(draw, quantity=column)
    elif column or by:
        raise InputError(
            f"--by is for the figure sweep, and --column for that and tornado, not for {kind}."
        )
    inches = None if size is None else _in_inches(size)
    if file is not None:
        require_picture_name(Path(file))
    found = comparison_in(out, run).require_cases()
    found.require(site or (), design or ())
    cases = found.best
    if kind == "waterfall" and cases["verdict"].notna().any():
        cases = cases[cases["verdict"].notna()]
    if kind == "sweep" and cases["variant"].any():
        cases = cases[cases["variant"] != ""]
    if kind in ("stack", "te_calendar") and cases["has_layer"].any():
        cases = cases[cases["has_layer"]]
    if kind == "tornado" and len(with_tornadoes(found)):
        cases = cases[cases["case_id"].isin(with_tornadoes(found)["case_id"])]
    if site and (at_sites := cases["site"].isin(as_list(site))).any():
        cases = cases[at_sites]
    if design and (of_those := cases["design"].isin(as_list(design))).any():
        cases = cases[of_those]
    names = [
        *_chosen(kind, "site", site, list(cases["site"].unique())),
        *_chosen(kind, "design", design, list(cases["design"].unique())),
    ]
    figure = draw(found, *names)
    restyle(figure, inches, title)
    if file is not None:
        save_as(figure, Path(file))
    return figure


def _in_inches(size: tuple[float, float] | str) -> tuple[float, float]:
    text = size if isinstance(size, str) else "x".join(map(str, size))
    given = re.fullmatch(r"(\d+\.?\d*)[x×](\d+\.?\d*)(mm|cm|in)?", text.lower().replace(" ", ""))  # noqa: RUF001
    if given:
        width, height = (
            float(each) / _UNITS_IN_AN_INCH[given[3] or "in"] for each in given.groups()[:2]
        )
        if 1.5 <= min(width, height) <= max(width, height) <= 30:
            return width, height
    raise InputError(
        f"{size!r} is no size of a figure. Give its width and height, each from 1.5 to 30 inches, "
        "as in 85x60mm, 17x9cm or 7x4in."
    )


def _chosen(kind: str, what: str, given: Names | None, known: list[str]) -> list[Names]:
    """Return the argument that a kind of figure takes for its sites or its designs, if any."""
    parameter = signature(_KINDS[kind]).parameters.get(what)
    takes = "none" if parameter is None else "one" if parameter.annotation is str else "many"
    names = as_list(given or ())
    if takes == "none" and names:
        raise InputError(f"The figure {kind} shows every {what}. Leave --{what} out.")
    if takes == "one" and len(names) > 1:
        raise InputError(f"The figure {kind} shows one {what}. Give --{what} once.")
    if takes == "many" and not names and len(known) > _MOST_BY_DEFAULT:
        warnings.warn(
            f"The figure shows the first {_MOST_BY_DEFAULT} of {len(known)} {what}s. Choose others "
            f"with --{what}.",
            stacklevel=3,
        )
    if takes == "one" and what == "site" and not names and len(known) > 1:
        warnings.warn(
            f"The figure shows only {known[0]} of {len(known)} sites. Choose another with --site.",
            stacklevel=3,
        )
    names = names or known[:_MOST_BY_DEFAULT]
    return [] if takes == "none" else [names[0] if takes == "one" else names]

"""What the core raises."""

from pvte_common.doubts import Doubt
from pvte_common.errors import InputError, RefusalError, RunError

__all__ = ["ConvergenceError", "DesignWarning", "Doubt", "InputError", "RefusalError", "RunError"]


class ConvergenceError(RunError):
    """A step has no steady state that the solver can find. The message names the step.

    Examples
    --------
    >>> import pvte
    >>> current = {"te.control": "current", "te.current_density": 1e7, "te.leg_length": 0.1}
    >>> try:
    ...     pvte.solve(pvte.load_design("mejdal-teg", current), 900, 20, 0)
    ... except pvte.ConvergenceError as error:
    ...     print(str(error).partition(" (")[0])
    No steady state was found at step 0
    """


class DesignWarning(UserWarning):
    """A design rests on an assumption, or has a value with no effect.

    Examples
    --------
    >>> import warnings
    >>> import pvte
    >>> with warnings.catch_warnings(action="ignore", category=pvte.DesignWarning):
    ...     design = pvte.load_design("teg", {"mount.max_angle": 45})  # it has no tracker
    """

"""What the core raises."""

from _pvte_shared.errors import InputError, RunError

__all__ = ["ConvergenceError", "DesignWarning", "InputError"]


class ConvergenceError(RunError):
    """A step has no steady state that the solver can find. The message names the step."""


class DesignWarning(UserWarning):
    """A design rests on an assumption, or its figures look wrong."""

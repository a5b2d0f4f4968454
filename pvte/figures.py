"""The report's figures. They are listed in `pipelines.figures`."""

from pipelines.figures import *  # noqa: F403
from pipelines.figures import __all__ as __all__

"""The Prefect flows. They are written in `pipelines.flows`."""

from pipelines.flows import *  # noqa: F403
from pipelines.flows import __all__ as __all__

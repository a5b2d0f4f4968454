from pipelines import *  # noqa: F403
from pvte_core import *  # noqa: F403
from weather import *  # noqa: F403

from . import flows as flows

__version__: str

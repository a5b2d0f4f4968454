"""The work on one batch: its search, if it has one, or else its cases."""

from pipelines.simulation.batch_solver import Solved, solve
from pipelines.simulation.cases import Batch
from pipelines.store.batch_files import BatchTables, aggregate
from pipelines.study.analysis_settings import Threshold


def search(batch: Batch) -> Solved:
    """Find an optimum or a threshold. A batch without a search is solved as it stands."""
    if not (task := batch.search):
        return solve(batch)
    from pipelines.analyses.optimum_search import (
        find_optimum,  # SciPy's optimisers are slow to import
    )
    from pipelines.analyses.threshold_search import find_threshold

    if isinstance(task.settings, Threshold):
        return find_threshold(batch, task, task.settings)
    return find_optimum(batch, task, task.settings)


def compute(batch: Batch) -> BatchTables:
    """Do the whole work on a batch, outside a flow."""
    return aggregate(search(batch))

"""A batch that makes its own cases."""

from pipelines._simulate.cases import Batch
from pipelines._simulate.solve import Solved, solve
from pipelines._simulate.tables import Aggregated, aggregate
from pipelines._study.questions import Threshold


def search(batch: Batch) -> Solved:
    """An optimum or a threshold. A batch without a quest is solved as it stands."""
    if not (quest := batch.quest):
        return solve(batch)
    from pipelines._analysis.optimize import find_optimum  # SciPy's optimisers are slow to import
    from pipelines._analysis.threshold import find_threshold

    if isinstance(quest.question, Threshold):
        return find_threshold(batch, quest, quest.question)
    return find_optimum(batch, quest, quest.question)


def compute(batch: Batch) -> Aggregated:
    """The whole work on a batch, outside a flow."""
    return aggregate(search(batch))

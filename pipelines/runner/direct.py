"""A run without Prefect: the steps of the flows, on plain threads and on any workers."""

from collections.abc import Iterable
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor

from pipelines.analyses.searches import compute
from pipelines.results import Run
from pipelines.runner.job import Job
from pipelines.runner.workers import CORES, Worker
from pipelines.simulation.cases import Batch
from pipelines.simulation.ingest import ingest
from pipelines.store.batch_files import BatchTables


def run_directly(job: Job, workers: Iterable[Worker]) -> Run:
    """Compute each batch on an idle worker, or else on a thread of this process."""
    idle = list(workers)

    def compute_anywhere(batch: Batch) -> BatchTables:
        try:
            worker = idle.pop()
        except IndexError:
            return compute(batch)
        try:
            rows: BatchTables | None = worker.compute(batch)
        except BrokenExecutor:
            job.run.incidents.append(
                "A worker process ended early, perhaps because the machine ran out of memory. "
                "The run continued without it, and no case was lost."
            )
            return compute(batch)
        except Exception:  # such as a full temporary folder; an error of the batch's recurs below
            rows = None
        idle.append(worker)
        return rows or compute(batch)

    pool = ThreadPoolExecutor(CORES)  # the solver releases the GIL, as does waiting for a worker
    try:
        with job.started(CORES):
            for batch in job.batches(ingest):
                job.when_ready(batch, pool.submit(compute_anywhere, batch), then=type(job).store)
    finally:
        pool.shutdown(cancel_futures=True)
    return job.run

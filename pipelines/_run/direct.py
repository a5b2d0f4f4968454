"""A run without Prefect: the steps of the flows, on plain threads."""

from concurrent.futures import ThreadPoolExecutor

from pipelines._analysis.search import search
from pipelines._run.job import CORES, Job
from pipelines._run.outcome import Run
from pipelines._simulate.ingest import ingest
from pipelines._simulate.solve import solve
from pipelines._simulate.tables import aggregate


def run_directly(job: Job) -> Run:
    compute = search if job.study.is_search else solve
    pool = ThreadPoolExecutor(CORES)  # the solver releases the GIL, so threads use every core
    try:
        with job.started(CORES):
            for batch in job.batches(ingest):
                rows = pool.submit(lambda batch: aggregate(compute(batch)), batch)
                job.when_ready(batch, rows, then=type(job).store)
    finally:
        pool.shutdown(cancel_futures=True)
    return job.run

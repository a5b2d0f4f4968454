"""Measure pvte beside other tools on Greensboro's year, check the answers, and print the ratios."""

import os
import platform
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import explorer, in_process, processes, small_runs
from benchmarks.timing import at_most

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    print(f"{'Work':<44}{'pvte':>10}{'Beside':>10}{'Result':>14}  Target")
    in_process.solver()
    in_process.ten_times_the_rows()
    in_process.controls()
    in_process.cover_and_splitter()
    in_process.wet_back()
    pvwatts_seconds = in_process.one_more_case()
    in_process.one_more_design()
    in_process.phase_change()
    in_process.file_to_row()
    in_process.semicolons()
    in_process.fit_of_a_week()
    with TemporaryDirectory() as scratch:
        processes.sweeps(Path(scratch), pvwatts_seconds)
        processes.prefect_overhead(Path(scratch))
        processes.first_run(Path(scratch))
        processes.uncertainty(Path(scratch), pvwatts_seconds)
    for work, times in zip(("run", "query"), small_runs.late_and_first(), strict=True):
        at_most(f"the 200th small {work}, beside the first", *times, 1.5)
    explorer.measure()
    print("All answers agree.")

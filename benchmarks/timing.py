"""What the benchmarks share: the weather, the clock, and a line of the table."""

import sys
import time
from pathlib import Path
from statistics import median

import pvlib

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"


def seconds(work, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - start) / repeats


def side_by_side(ours, theirs, repeats, rounds=5):
    """Median times of alternating rounds, so that a busy moment slows both."""
    ours()
    times = [(seconds(ours, repeats), seconds(theirs)) for _ in range(rounds)]
    return map(median, zip(*times, strict=True))


def show(work, ours, theirs, figure, target, met):
    print(f"{work:<44}{ours:>10}{theirs:>10}{figure:>14}  {target:<14}{'met' if met else 'MISSED'}")


def faster(work, ours, theirs, target):
    times = f"{1e3 * ours:.2f} ms", f"{1e3 * theirs:.0f} ms"
    show(work, *times, f"{theirs / ours:.0f}x faster", f"{target}x", theirs / ours >= target)


def at_most(work, ours, theirs, target):
    times = (f"{t:.1f} s" if t > 2 else f"{1e3 * t:.1f} ms" for t in (ours, theirs))
    show(work, *times, f"{ours / theirs:.2f}x time", f"{target}x", ours <= target * theirs)


def agree(what, ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance:
        sys.exit(f"{what}: {ours} and {theirs} differ by more than {tolerance}.")

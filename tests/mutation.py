"""Change one operator or number at a time, and count the changes that a test catches.

    python -m tests.mutation physics|simulate|analysis [SAMPLE [SEED]]

The usual tools do not fit: mutmut skips decorated functions, which is nearly all of the physics,
and a fresh process for each mutant would compile the solver each time. Here each mutant runs in a
fork, against the quickest tests that reach its line. The source files are never changed.
"""

import ast
import os
import random
import re
import signal
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from importlib.machinery import SourceFileLoader
from multiprocessing import get_context
from pathlib import Path

import coverage
import pytest

ROOT = Path(__file__).parents[1]
RUNS = "tests/pipelines/runner/test_run.py", "tests/pipelines/runner/test_optimize.py"
COMPARISONS = "tests/pipelines/comparison"
PARTS = {
    "physics": ("pvte_core/physics", ["tests/pvte_core"]),
    "simulation": ("pipelines/simulation", ["tests/pipelines/simulation", COMPARISONS]),
    "money": ("pipelines/money", [COMPARISONS]),
    "comparison": ("pipelines/comparison", [COMPARISONS, *RUNS]),
    "analyses": ("pipelines/analyses", [COMPARISONS, *RUNS]),
}
OPTIONS = ["-q", "--no-header", "-p", "no:cacheprovider", "-m", "not process"]
LEAST_CAUGHT, SECONDS_FOR_EACH = 0.9, float(os.environ.get("SECONDS_FOR_EACH", "60"))
# These batch cases, fetch weather, or hold placeholders for absent parts.
MOVE_NO_NUMBER = ("cases.py", "ingest.py", "stack_parameters.py")
OPPOSITES = [(ast.Add, ast.Sub), (ast.Mult, ast.Div), (ast.Lt, ast.GtE), (ast.Gt, ast.LtE)]
OTHER_OPERATOR = {ast.Pow: ast.Mult} | dict(OPPOSITES) | {b: a for a, b in OPPOSITES}
OTHER_NAME = {"min": "max", "max": "min", "minimum": "maximum", "maximum": "minimum"}


def mutate(node):
    """Change a node in place, and return whether it is of a kind that can be changed."""
    match node:
        case ast.BinOp() | ast.AugAssign() if type(node.op) in OTHER_OPERATOR:
            node.op = OTHER_OPERATOR[type(node.op)]()
        case ast.Compare() if type(node.ops[0]) in OTHER_OPERATOR:
            node.ops[0] = OTHER_OPERATOR[type(node.ops[0])]()
        case ast.UnaryOp(op=ast.USub()):
            node.op = ast.UAdd()
        case ast.Name() if node.id in OTHER_NAME:
            node.id = OTHER_NAME[node.id]
        case ast.Attribute() if node.attr in OTHER_NAME:
            node.attr = OTHER_NAME[node.attr]
        # Very small and very large numbers guard a division or stand for infinity.
        case ast.Constant(value=value) if type(value) in (int, float):
            node.value = value + 1 if value == 0 or type(value) is int else 1.2 * value
            return value == 0 or 1e-5 < value < 1e5
        case _:
            return False
    return True


def changes_no_result(tree):
    """Yield the nodes that only size a cache, make NaN, or round off rounding errors."""
    for node in ast.walk(tree):
        text = ast.unparse(node) if isinstance(node, ast.Call | ast.BinOp) else ""
        if re.fullmatch(r"lru_cache\([^()]*\)|np\.nan \* [\w.]+", text):
            yield from ast.walk(node)
        elif re.search(r"\.round\(([6-9]|1\d)\)$", text) and isinstance(node, ast.Call):
            yield from node.args


def mutants_of(path):
    """Yield each mutant's file, line and position among the file's nodes."""
    tree = ast.parse(path.read_text("utf-8"))
    skipped = set(changes_no_result(tree))
    for position, node in enumerate(list(ast.walk(tree))):
        if path.name not in MOVE_NO_NUMBER and node not in skipped and mutate(node):
            yield path, node.lineno, position


def is_compiling(decorator):
    return ast.unparse(decorator).startswith(("cached", "numba.njit"))


def mutated(path, position):
    tree = ast.parse(path.read_text("utf-8"))
    node = list(ast.walk(tree))[position]
    before = ast.unparse(node)
    mutate(node)
    functions = [each for each in tree.body if isinstance(each, ast.FunctionDef)]
    compiled = [f for f in functions if any(map(is_compiling, f.decorator_list))]
    if any(node in ast.walk(function) for function in compiled):
        for function in compiled:  # Numba's cache would give the unchanged code
            function.decorator_list = []
    return tree, f"{before[:60]} -> {ast.unparse(node)[:60]}"


class Tracer:
    """A pytest plugin that notes each passing test's duration, and names it to coverage."""

    def __init__(self, measuring):
        self.measuring, self.seconds = measuring, {}

    def pytest_runtest_logstart(self, nodeid):
        self.measuring.switch_context(nodeid.partition("::")[0])  # fixtures serve the whole file

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_call(self, item):
        self.measuring.switch_context(item.nodeid)
        signal.signal(signal.SIGALRM, lambda *_: pytest.skip("too slow to run for each mutant"))
        signal.setitimer(signal.ITIMER_REAL, SECONDS_FOR_EACH / 4)

    def pytest_runtest_logreport(self, report):
        signal.setitimer(signal.ITIMER_REAL, 0)
        if report.when == "call" and report.passed:
            self.seconds[report.nodeid] = report.duration


def trace(folder, tests):
    """Return each test's duration, and the tests that reach each line of each file."""
    pvte = import_module("pvte")
    if "NUMBA_DISABLE_JIT" not in os.environ:  # compile before any test is timed
        pvte.simulate(pvte.bundled_year("beirut"), "teg")
    measuring = coverage.Coverage(data_file=None, include=str(ROOT / folder / "*"))
    tracer = Tracer(measuring)
    with measuring.collect():
        pytest.main([*OPTIONS, *tests], [tracer])
    data, reaching = measuring.get_data(), defaultdict(set)
    for file in data.measured_files():
        for line, contexts in data.contexts_by_lineno(file).items():
            found = {t for t in tracer.seconds if {t, t.partition("::")[0]} & set(contexts)}
            reaching[Path(file), line] = found
            reaching[Path(file), None] |= found
    return tracer.seconds, dict(reaching)


def is_caught(path, position, tests):
    def get_code(loader, name):
        if Path(loader.path) == path:
            return compile(mutated(path, position)[0], str(path), "exec")
        return unchanged(loader, name)

    if not (child := os.fork()):
        unchanged, SourceFileLoader.get_code = SourceFileLoader.get_code, get_code
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        signal.alarm(int(3 * SECONDS_FOR_EACH) + 30)  # a mutant that never ends is caught too
        os._exit(pytest.main([*OPTIONS, "-x", "--tb=no", *tests]))
    return os.waitpid(child, 0)[1] != 0


def likeliest(tests, seconds, own_folder):
    """Yield as many tests as there is time for: those written for the part first, and the quick."""
    spent = 0
    for test in sorted(tests, key=lambda test: (own_folder not in test, seconds[test])):
        if spent < SECONDS_FOR_EACH:
            spent += seconds[test]
            yield test


def main(part, sample=None, seed=0):
    folder, tests = PARTS[part]
    if part == "physics":
        os.environ["NUMBA_DISABLE_JIT"] = "1"
    with ProcessPoolExecutor(1, get_context("fork")) as elsewhere:
        seconds, reaching = elsewhere.submit(trace, folder, tests).result()
    for library in ("pvlib", "numba", "scipy.stats", "pyarrow.parquet", "typer", "ht"):
        import_module(library)
    if part != "physics":
        import_module("pvte_core").solve("teg", 800, 20, 1)

    mutants = [each for path in sorted((ROOT / folder).glob("*.py")) for each in mutants_of(path)]
    chosen = sorted(random.Random(seed).sample(mutants, min(sample or len(mutants), len(mutants))))
    caught = 0
    for path, line, position in chosen:
        # Constants run at import, and compiled lines are not traced: try all tests of their file.
        near = reaching.get((path, line)) or reaching.get((path, None)) or seconds
        if is_caught(path, position, list(likeliest(near, seconds, tests[0]))):
            caught += 1
        else:
            print(f"Missed: {path.name}:{line}: {mutated(path, position)[1]}", flush=True)
    print(f"{part}: {caught} of {len(chosen)} mutants were caught, out of {len(mutants)} in all.")
    return caught >= LEAST_CAUGHT * len(chosen)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1], *map(int, sys.argv[2:])))

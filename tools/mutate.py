"""Put deliberate faults into the code, one at a time, and count those that the tests catch.

    python tools/mutate.py [AREA ...] [--sample 200] [--seed 1] [--file TEXT] [--tests PATTERN]

Cosmic Ray's operators make the faults. Each fault meets only the tests beside it that run its line,
the quickest first. The work is done on a copy of the project. It needs Linux or macOS.
"""

import argparse
import ast
import json
import os
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path

import coverage
import pytest
from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

ROOT = Path(__file__).resolve().parent.parent
# For each area: its modules under src/bathtub, then the tests beside them under tests.
AREAS = {
    "forecasts": (
        "repairable/count_forecast.py evidence/outlook.py evidence/plant_forecast.py",
        "evidence/test_*.py repairable/test_count_forecast*.py",
    ),
    "regression": (
        "life/comparing/regression*.py life/comparing/linear.py life/comparing/stresses.py",
        "life/test_comparisons.py life/test_regression*.py",
    ),
    "plan": ("decisions/plan/*.py", "decisions/test_plan*.py decisions/test_task*.py"),
    "saved": ("saved/*.py", "saved/test_*.py web/test_saved_work.py web/test_next_month.py"),
    "text": ("taxonomy/*.py history/text/*.py", "taxonomy/test_*.py history/test_free_text*.py"),
    "ledger": (
        "core/ledger.py history/events/overlaps.py history/events/stops.py evidence/by_period.py "
        "history/time/periods.py history/time/open_orders.py history/time/date_range.py "
        "history/events/stretches.py",
        "history/test_ledger*.py history/test_stops.py history/test_reading.py",
    ),
}
# A fault that gets past this many seconds of tests counts as missed.
MOST_SECONDS_OF_TESTS = 12
# A fault that makes the tests hang, or fill the memory, counts as caught.
HUNG_AFTER_SECONDS = 90
MOST_BYTES = 12 * 2**30
# Imported once, and shared with the process of each fault.
LIBRARIES = "hypothesis numpy openpyxl pandas polars scipy.optimize scipy.special scipy.stats"
# Nobody types << for +, and such faults are easy to catch, so a second figure leaves them out.
FAR_FETCHED = re.compile(r"_(Is|IsNot|Mod|Pow|FloorDiv|[LR]Shift|BitXor)$|[^rd]_Bit(Or|And)$")


@dataclass(frozen=True)
class Fault:
    area: str
    path: Path
    line: int
    operator: str
    occurrence: int

    def mutated_source(self):
        operator = plugins.get_operator(self.operator)()
        return mutate_code(self.path.read_text("utf-8"), operator, self.occurrence)


def files_matching(folder, patterns):
    return sorted({path for pattern in patterns.split() for path in folder.glob(pattern)})


def declarations(tree):
    """The spans of type annotations and of `@dataclass(...)`, which decide no result."""
    for node in ast.walk(tree):
        parts = [getattr(node, "annotation", None), getattr(node, "returns", None)]
        parts += node.decorator_list if isinstance(node, ast.ClassDef) else []
        for part in filter(None, parts):
            yield (part.lineno, part.col_offset - 1), (part.end_lineno, part.end_col_offset)


def faults_in(area, path):
    source = path.read_text("utf-8")
    nodes, skipped = list(ast_nodes(get_ast(source))), list(declarations(ast.parse(source)))
    for name in plugins.operator_names():
        if plugins.get_operator(name).arguments():
            continue
        operator = plugins.get_operator(name)()
        starts = (start for node in nodes for start, _ in operator.mutation_positions(node))
        for occurrence, start in enumerate(starts):
            if not any(first <= start <= last for first, last in skipped):
                yield Fault(area, path, start[0], name, occurrence)


def in_a_child(work, seconds=0):
    """Run `work` in a forked process, and return its exit status."""
    if child := os.fork():
        return os.waitpid(child, 0)[1]
    status = 1
    try:
        if seconds:
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            signal.alarm(10 * seconds)  # for a test that waits, and so uses no processor
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
        status = int(work())
    finally:
        sys.stdout.flush()
        os._exit(status)


class Tracer:
    """A pytest plugin that notes how long each test takes, and which lines it runs."""

    def __init__(self, modules):
        self.coverage = coverage.Coverage(data_file=None, include=list(map(str, modules)))
        self.seconds = {}

    def pytest_runtest_logstart(self, nodeid):
        self.coverage.switch_context(nodeid)
        self.seconds[nodeid] = -time.process_time()

    def pytest_runtest_logfinish(self, nodeid):
        self.seconds[nodeid] += time.process_time()


def trace(modules, tests):
    """Return the seconds of each test, and the tests that run each line of each module."""

    def work():
        tracer = Tracer(modules)
        tracer.coverage.start()
        status = pytest.main(
            ["-qq", "--tb=short", "--disable-warnings", *map(str, tests)], [tracer]
        )
        tracer.coverage.stop()
        data = tracer.coverage.get_data()
        lines = {path: data.contexts_by_lineno(path) for path in data.measured_files()}
        Path("trace.json").write_text(json.dumps([tracer.seconds, lines]))
        return status

    if in_a_child(work):
        sys.exit("The tests must pass before any fault is put in.")
    return json.loads(Path("trace.json").read_text())


def lines_to_reach(fault):
    """The lines of the fault's statement. None for code that runs once, on import or in a cache."""
    lines = None
    for node in ast.walk(ast.parse(fault.path.read_text("utf-8"))):
        if not isinstance(node, ast.stmt) or not node.lineno <= fault.line <= node.end_lineno:
            continue
        is_function = isinstance(node, ast.FunctionDef)
        if is_function and any("cache" in ast.unparse(mark) for mark in node.decorator_list):
            return None
        if is_function or lines is not None:
            lines = range(node.lineno, node.end_lineno + 1)
    return lines


def tests_for(fault, seconds, tests_by_line):
    lines, reaching = lines_to_reach(fault), set()
    for line, tests in tests_by_line.get(str(fault.path), {}).items():
        if lines is None or int(line) in lines:
            reaching.update(tests)
    chosen, total = [], 0.0
    for test in sorted(reaching & seconds.keys(), key=seconds.get):
        if total < MOST_SECONDS_OF_TESTS:
            chosen.append(test)
            total += seconds[test]
    return chosen


def is_caught(fault, source, tests):
    def work():
        load = SourceFileLoader.get_code

        def load_with_the_fault(loader, name):
            is_faulty = Path(loader.path) == fault.path
            return compile(source, loader.path, "exec") if is_faulty else load(loader, name)

        SourceFileLoader.get_code = load_with_the_fault
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        return pytest.main(["-x", "--tb=no", *tests])

    return bool(tests and in_a_child(work, HUNG_AFTER_SECONDS))


def sample_of_faults(project, asked):
    first, last = map(int, asked.lines.split("-"))
    faults = [
        fault
        for area in asked.areas or AREAS
        for path in files_matching(project / "src" / "bathtub", AREAS[area][0])
        if asked.file in path.name
        for fault in faults_in(area, path)
        if first <= fault.line <= last
    ]
    sample = random.Random(asked.seed).sample(faults, min(asked.sample, len(faults)))
    print(f"{len(sample)} faults drawn from {len(faults)}", flush=True)
    return sorted(sample, key=lambda fault: (fault.path, fault.line))


def main(project, asked):
    for name in ("src", "tests"):
        shutil.copytree(ROOT / name, project / name)
    shutil.copy(ROOT / "pyproject.toml", project)
    os.chdir(project)
    sys.path.insert(0, str(project / "src"))
    for name in LIBRARIES.split():
        import_module(name)
    sample, outcomes = sample_of_faults(project, asked), defaultdict(list)
    for area in dict.fromkeys(fault.area for fault in sample):
        modules = files_matching(project / "src" / "bathtub", AREAS[area][0])
        tests = files_matching(Path("tests"), asked.tests or AREAS[area][1])
        seconds, tests_by_line = trace(modules, tests)
        for fault in (fault for fault in sample if fault.area == area):
            source = fault.mutated_source()
            caught = is_caught(fault, source, tests_for(fault, seconds, tests_by_line))
            groups = [area, "all"] + ["likely slips"] * (not FAR_FETCHED.search(fault.operator))
            for group in groups:
                outcomes[group].append(caught)
            if not caught:
                line = source.splitlines()[fault.line - 1].strip()
                print(f"missed {fault.path.name}:{fault.line} {line}", flush=True)
    for group, caught in outcomes.items():
        print(f"{group}: {sum(caught)} of {len(caught)} caught ({sum(caught) / len(caught):.0%})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("areas", nargs="*", help=", ".join(AREAS))
    parser.add_argument("--sample", type=int, default=200, help="how many faults to draw")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--file", default="", help="only the modules whose name holds this text")
    parser.add_argument("--tests", help="other tests than the area's, as patterns under tests/")
    parser.add_argument("--lines", default="1-9999", help="only these lines")
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder).resolve(), parser.parse_args())

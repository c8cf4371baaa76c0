"""Grade Bathtub's reading of real logs against the truths beside this script.

    python benchmarks/reading/grade.py FOLDER [SET ...] [--download]

FOLDER holds the logs. The exit status is 1 if a wrong reading is not marked as proposed, or if
Bathtub crashes.
"""

import argparse
import json
import math
import shlex
import subprocess
import sys
import tomllib
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from http.client import HTTPException
from pathlib import Path
from typing import Any
from urllib.parse import quote
from urllib.request import urlopen

HERE = Path(__file__).resolve().parent
SETS = ("stops", "shapes", "unseen")
RAW_FILES = "https://raw.githubusercontent.com"
TIME_LIMIT_SECONDS = 300
REFUSAL_STATUS = 2  # Bathtub's exit status for a file that it cannot use
CANDIDATES_SHOWN = 3  # an owner should find the right column without opening a longer list
RELATIVE_TOLERANCE = 1e-4  # for a truth written as a decimal number, which is rounded


class Verdict(StrEnum):
    """What became of the first proposal, made with no help from the owner."""

    RIGHT = "right"
    PROPOSED = "wrong, proposed"
    REFUSED = "refused"
    SURE = "WRONG, CALLED SURE"
    CRASHED = "CRASHED"


@dataclass(frozen=True)
class Run:
    """One run of Bathtub. `status` is None if the run took too long."""

    status: int | None
    document: dict[str, Any]
    error: str


@dataclass(frozen=True)
class Grade:
    """The grade of one log."""

    verdict: Verdict
    errors: list[str]  # of the first proposal
    owner_errors: list[str] | None  # with the owner's options; None if the case has no options
    ranks: dict[str, int | None]  # of each role's first right candidate, from 1; None if absent


def download(set_name: str, folder: Path) -> None:
    """Save the files of a set that `folder` lacks. Report a failed download, and go on."""
    folder.mkdir(parents=True, exist_ok=True)
    for line in (HERE / f"{set_name}.tsv").read_text(encoding="utf-8").splitlines():
        repository, commit, path, name = line.split("\t")
        if (folder / name).exists():
            continue
        address = f"{RAW_FILES}/{repository}/{commit}/{quote(path)}"
        try:
            with urlopen(address, timeout=TIME_LIMIT_SECONDS) as response:
                content = response.read()
        except (OSError, HTTPException) as error:
            print(f"Could not download {address}: {error}", file=sys.stderr)
        else:
            (folder / name).write_bytes(content)


def run_bathtub(arguments: str, folder: Path) -> Run:
    """Run Bathtub in `folder`. The document is empty if Bathtub printed no JSON."""
    command = [sys.executable, "-m", "bathtub", *shlex.split(arguments), "--json", "--lang", "en"]
    try:
        process = subprocess.run(
            command, cwd=folder, capture_output=True, timeout=TIME_LIMIT_SECONDS
        )
    except subprocess.TimeoutExpired:
        return Run(None, {}, f"no result after {TIME_LIMIT_SECONDS} s")
    try:
        document = json.loads(process.stdout)
    except ValueError:
        document = {}
    error_lines = process.stderr.decode(errors="replace").strip().splitlines()
    return Run(process.returncode, document, error_lines[-1] if error_lines else "no result")


def value_at(document: dict[str, Any], path: str) -> Any:
    """Return the value at a path such as `log/assets`, or None if there is no value."""
    value: Any = document
    for key in path.split("/"):
        value = value.get(key) if isinstance(value, dict) else None
    return value


def agrees(value: Any, truth: Any) -> bool:
    """Tell whether a figure meets its truth: a number, `{min, max}` or `{present}`."""
    if isinstance(truth, dict) and "present" in truth:
        return bool(truth["present"]) == (value is not None)
    if value is None:
        return False
    if isinstance(truth, dict):
        return bool(truth["min"] <= value <= truth["max"])
    if isinstance(truth, float):
        return math.isclose(value, truth, rel_tol=RELATIVE_TOLERANCE)
    return bool(value == truth)


def describe(truth: Any) -> str:
    """Put a truth into words."""
    if not isinstance(truth, dict):
        return str(truth)
    if "present" in truth:
        return "a figure" if truth["present"] else "none"
    return f"{truth['min']} to {truth['max']}"


def errors_of(run: Run, truths: dict[str, Any]) -> list[str]:
    """List the figures that miss their truths, or give the reason why there are no figures."""
    if run.status != 0 or not run.document:
        return [run.error]
    errors = []
    for path, truth in truths.items():
        value = value_at(run.document, path)
        if not agrees(value, truth):
            shown = round(value, 2) if isinstance(value, float) else value
            errors.append(f"{path} is {shown}, expected {describe(truth)}")
    return errors


def verdict_of(run: Run, errors: list[str]) -> Verdict:
    """Judge a first proposal. A reading with no state counts as called sure."""
    if run.status == REFUSAL_STATUS:
        return Verdict.REFUSED
    if run.status != 0 or not run.document:
        return Verdict.CRASHED
    if not errors:
        return Verdict.RIGHT
    is_proposed = value_at(run.document, "reading/state") == "proposed"
    return Verdict.PROPOSED if is_proposed else Verdict.SURE


def simplify(header: str) -> str:
    """Remove case and spaces from a header."""
    return "".join(header.split()).casefold()


def rank_of(candidates: list[dict[str, Any]], accepted: list[str]) -> int | None:
    """Return the rank, from 1, of the first right candidate, or None if none is right.

    A candidate is right if `accepted` holds one of its columns, or all of them joined by "+".
    A candidate with no columns is right if `accepted` holds "-".
    """
    right_headers = {simplify(header) for header in accepted}
    for rank, candidate in enumerate(candidates, start=1):
        columns = candidate["columns"]
        headers = [*columns, "+".join(columns)] if columns else ["-"]
        if any(simplify(header) in right_headers for header in headers):
            return rank
    return None


def grade_case(case: dict[str, Any], folder: Path) -> Grade:
    """Read one log unaided, then with its owner's options if the case has them."""
    first_run = run_bathtub(case["run"], folder)
    errors = errors_of(first_run, case["expect"])
    owner_errors = None
    if "owner" in case:
        owner_run = run_bathtub(f"{case['run']} {case['owner']}", folder)
        owner_errors = errors_of(owner_run, case["expect"])
    ranks = {
        role: rank_of(value_at(first_run.document, f"reading/candidates/{role}") or [], accepted)
        for role, accepted in case.get("columns", {}).items()
    }
    return Grade(verdict_of(first_run, errors), errors, owner_errors, ranks)


def is_shown(rank: int | None) -> bool:
    """Tell whether a candidate of this rank is among the first that the owner sees."""
    return rank is not None and rank <= CANDIDATES_SHOWN


def print_grade(file_name: str, grade: Grade) -> None:
    """Print one line: the file, its verdict, and all that is wrong."""
    notes = ["; ".join(grade.errors)] if grade.errors else []
    if grade.owner_errors is not None:
        notes.append(f"for the owner: {'; '.join(grade.owner_errors) or 'right'}")
    if hidden_roles := [role for role, rank in grade.ranks.items() if not is_shown(rank)]:
        notes.append(f"no right column in the first {CANDIDATES_SHOWN}: {', '.join(hidden_roles)}")
    print(f"{file_name:26} {grade.verdict:19} {' | '.join(notes)}".rstrip(), flush=True)


def print_summary(set_name: str, grades: list[Grade], absent: int) -> None:
    """Print the counts of a set."""
    verdicts = Counter(grade.verdict for grade in grades)
    print(f"\n{set_name}: {len(grades)} graded, {absent} absent")
    print(f"  first proposal right: {verdicts[Verdict.RIGHT]}")
    print(f"  wrong, marked as proposed: {verdicts[Verdict.PROPOSED]}")
    print(f"  refused: {verdicts[Verdict.REFUSED]}")
    print(f"  wrong and called sure: {verdicts[Verdict.SURE]}")
    if verdicts[Verdict.CRASHED]:
        print(f"  crashed: {verdicts[Verdict.CRASHED]}")
    if stated := [grade for grade in grades if grade.owner_errors is not None]:
        right = sum(not grade.owner_errors for grade in stated)
        print(f"  right with the owner's options: {right} of {len(stated)}")
    if ranks := [rank for grade in grades for rank in grade.ranks.values()]:
        shown = sum(is_shown(rank) for rank in ranks)
        print(f"  roles with a right column first: {ranks.count(1)} of {len(ranks)}")
        print(f"  roles with one in the first {CANDIDATES_SHOWN}: {shown} of {len(ranks)}")
    print()


def grade_set(set_name: str, folder: Path) -> list[Grade]:
    """Grade the logs of a set that are in `folder`, and print the results."""
    cases = tomllib.loads((HERE / f"{set_name}.toml").read_text(encoding="utf-8"))["case"]
    grades = []
    for case in cases:
        file_name = shlex.split(case["run"])[1]  # a run is "check FILE [OPTION ...]"
        if (folder / file_name).is_file():
            grades.append(grade_case(case, folder))
            print_grade(file_name, grades[-1])
        else:
            print(f"{file_name:26} absent")
    print_summary(set_name, grades, absent=len(cases) - len(grades))
    return grades


def main() -> int:
    """Grade the sets named on the command line, and return the exit status."""
    parser = argparse.ArgumentParser(description="Grade Bathtub's reading of real logs.")
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the folder of the logs")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)} (default: all)")
    parser.add_argument("--download", action="store_true", help="first download missing logs")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.sets if name not in SETS]:
        parser.error(f"unknown set {unknown[0]}: choose from {', '.join(SETS)}")
    if not options.download and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder: add --download to fill it")

    grades = []
    for set_name in options.sets or SETS:
        if options.download:
            download(set_name, options.folder)
        grades += grade_set(set_name, options.folder)
    return int(any(grade.verdict in (Verdict.SURE, Verdict.CRASHED) for grade in grades))


if __name__ == "__main__":
    sys.exit(main())

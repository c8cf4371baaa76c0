"""The recurrence of each task of a list, and a finding for each frequency that is not read."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from bathtub.core.findings import Finding
from bathtub.decisions.present.listed_task import FrequencyWording
from bathtub.decisions.schedule.recurrence import Recurrence
from bathtub.inputs.task_list.frequency_cells import first_of, meanings_of, wording_key

# Beyond this many findings, the wordings that are not understood are named together in one.
_MOST_NAMED_WORDINGS = 12


def recurrences_of(
    wordings_by_row: Mapping[int, Sequence[str]], letters: Sequence[str], stated: Mapping[str, str]
) -> tuple[dict[int, Recurrence | None], list[FrequencyWording], list[Finding]]:
    """Return the recurrence of each row, the wordings with their meanings, and the findings.

    `letters` are the headers of the columns of ticks, and `stated` the owner's meanings.
    """
    rows_by_wording: dict[str, list[int]] = {letter: [] for letter in letters}
    spelling = {wording_key(letter): letter for letter in letters}
    for row, texts in wordings_by_row.items():
        for text in texts:
            rows_by_wording.setdefault(spelling.setdefault(wording_key(text), text), []).append(row)
    meanings = meanings_of(rows_by_wording, stated)
    recurrences: dict[int, Recurrence | None] = {}
    rows_by_doubt: dict[str, list[int]] = defaultdict(list)
    for row, texts in wordings_by_row.items():
        parts = [meanings[spelling[wording_key(text)]] for text in texts]
        recurrences[row], doubt = _recurrence(parts)
        rows_by_doubt[doubt].append(row)
    used = [wording for wording in meanings.values() if wording.rows]
    findings = _wording_findings(used, set(rows_by_doubt["zero"]))
    if rows := rows_by_doubt["blank"]:
        findings.append(Finding("no-task-frequency", rows=tuple(rows)))
    for doubt in ("zero", "shortest", "meters"):
        if rows := rows_by_doubt[doubt]:
            about = {"why": doubt, "value": " / ".join(wordings_by_row[rows[0]])}
            findings.append(Finding("several-frequencies", rows=tuple(rows), values=about))
    if unused := [
        f"--existing-frequency {text}={meaning}"
        for text, meaning in stated.items()
        if not rows_by_wording.get(spelling.get(wording_key(text), ""))
    ]:
        findings.append(Finding("option-unused", values={"options": unused}))
    return recurrences, used, findings


def _recurrence(parts: Sequence[FrequencyWording]) -> tuple[Recurrence | None, str]:
    """Return the recurrence that the wordings of one row give together, and the doubt, or ""."""
    if not parts:
        return None, "blank"
    understood = [part.recurrence for part in parts if part.recurrence]
    # Beside another interval, a zero is how a CMMS writes an empty cell.
    if not understood or any(part.is_open and part.state != "zero" for part in parts):
        return None, ""
    recurrence = first_of(understood)
    if recurrence is None:
        return None, "meters"
    by_time = {part.every for part in understood} - {None}
    by_meter = {part.meter_interval for part in understood} - {None}
    if len(by_time) > 1 or len(by_meter) > 1:
        return recurrence, "shortest"
    return recurrence, "zero" if any(part.state == "zero" for part in parts) else ""


def _wording_findings(wordings: Sequence[FrequencyWording], zero_rows: set[int]) -> list[Finding]:
    """Return the findings on the wordings. On `zero_rows`, a zero has been taken as empty."""
    findings: list[Finding] = []
    bare_numbers: list[Finding] = []
    for wording in sorted(wordings, key=lambda wording: -len(wording.rows)):
        rows = tuple(row for row in wording.rows if wording.state != "zero" or row not in zero_rows)
        if wording.is_open and rows:
            about = {"value": wording.text, "why": wording.state, "meanings": wording.meanings}
            finding = Finding("frequency-unread", rows=rows, values=about)
            (bare_numbers if wording.state == "no-unit" else findings).append(finding)
    rest = findings[_MOST_NAMED_WORDINGS:]
    findings = findings[:_MOST_NAMED_WORDINGS]
    if rest:
        findings.append(Finding("frequencies-unread", rows=_rows(rest), values=_texts(rest)))
    if bare_numbers:
        about_numbers = _texts(bare_numbers)
        findings.append(Finding("frequency-unit", rows=_rows(bare_numbers), values=about_numbers))
    if letters := [wording for wording in wordings if wording.state == "letter"]:
        rows = tuple(sorted({row for wording in letters for row in wording.rows}))
        findings.append(
            Finding("frequency-letters", "info", rows=rows, values={"letters": letters})
        )
    return findings


def _rows(findings: Sequence[Finding]) -> tuple[int, ...]:
    return tuple(sorted({row for finding in findings for row in finding.rows}))


def _texts(findings: Sequence[Finding]) -> dict[str, list[str]]:
    return {"texts": [finding.values["value"] for finding in findings]}

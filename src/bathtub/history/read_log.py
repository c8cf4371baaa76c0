"""Reading a log: propose a recipe, apply it, judge the result, and ask what is still in doubt."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Unpack

from bathtub.core.findings import Finding, Refusal
from bathtub.core.questions import Figures, Keywords, answered
from bathtub.core.results import known, workings
from bathtub.history import confirming
from bathtub.history.apply import apply
from bathtub.history.audit import Audit
from bathtub.history.judge import judge
from bathtub.history.log import Log
from bathtub.history.log_choices import ReadChoices
from bathtub.history.propose.columns.first_look import merit
from bathtub.history.propose.proposal import Proposal, propose
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources, load_sources
from bathtub.history.task_list_signs import task_list_signs
from bathtub.history.time.likely_opening_hours import doubt_the_calendar
from bathtub.history.time.opening_hours import closed_findings, unlisted_years
from bathtub.history.unused_options import unused_options
from bathtub.roles.doubts import ask, with_remedies
from bathtub.tables.cells.durations import DISTANCES
from bathtub.tables.read_tables import Input

# Under --strict, the findings that mean a row could not be read as it stands.
_STRICT = ("unread-cell", "extra-cells", "end-before-start", "undated-rows", "no-tbf")


def read_log(source: Input | Sequence[Input], **options: Unpack[ReadChoices]) -> Log:
    """Read a failure log from a path, a binary file, a pandas or Polars frame, or several of those.

    A folder stands for the files in it. What `options` leave unsaid is proposed, and the log's
    `reading` says whether that needs confirming. Where a second reading would change the figures,
    the log has `questions`. Other doubts are its `findings`. What cannot be settled raises a
    `Refusal`. `options` are the keys of the [log] table of a settings file.

    >>> bathtub.read_log("compressor_bcl406.csv").failures
    18
    """
    stated = Recipe(**options)
    return log_from(open_sources(source, stated), stated)


def open_sources(source: Input | Sequence[Input], stated: Recipe) -> Sources:
    """Load every sheet of the files, taking as header the row that makes each most like a log."""
    return load_sources(source, stated, merit)


def log_from(sources: Sources, stated: Recipe, proposal: Proposal | None = None) -> Log:
    """Return the log of these sources, with its findings and its questions.

    `proposal` is the one for these sources and this recipe, if the caller has it already.
    """

    def trial(answer: Keywords) -> Figures:
        """Return the main figures of the log when it is read again with this answer."""
        changed = Recipe(**answered(asdict(stated), answer))
        return _figures(_follow_proposal(sources, propose(sources, changed), Audit(quiet=True)))

    audit = Audit()
    try:
        proposal = proposal or propose(sources, stated)
        if not stated.columns and (headers := task_list_signs(proposal.table)):
            raise Refusal("task-list-as-log", headers=headers)
        log = _follow_proposal(sources, proposal, audit)
    except Refusal as refusal:
        name = sources.name if proposal is None else proposal.table.source.name
        refusal.file = refusal.file or (None if "option" in refusal.values else name)
        if proposal is not None:
            refusal.values["parts"] = proposal.table.parts
            refusal.reading = proposal.shown("proposed")
        raise with_remedies(refusal, trial) from None
    log = replace(log, findings=_all_findings(log, proposal, stated))
    for finding in log.findings if stated.strict else ():
        if finding.code in _STRICT:
            rows, column = finding.rows[:1], finding.values.get("column")
            raise Refusal("strict", file=log.source.name, rows=rows, column=column, finding=finding)
    if log.clock == "dates" and stated.calendar is None and stated.period is None:
        doubt_the_calendar(workings(log).stops, audit)
    doubts = [
        replace(doubt, values={**doubt.values, "parts": log.parts})
        for doubt in (*proposal.doubts, *audit.doubts)
        if not confirming.is_answered(doubt, stated)
    ]
    questions = ask(doubts, _figures(log), trial) if doubts else ()
    return confirming.with_state(log, stated, proposal, questions)


def _follow_proposal(sources: Sources, proposal: Proposal, audit: Audit) -> Log:
    """Return the log that the proposed recipe gives, or raise the proposal's refusal."""
    if proposal.refusal is not None:
        raise proposal.refusal
    return apply(sources, proposal.recipe, audit)


def _all_findings(log: Log, proposal: Proposal, stated: Recipe) -> tuple[Finding, ...]:
    """Return the findings of all steps, with any `implausible` one first.

    The options that had no effect are gathered into one finding.
    """
    findings = [*judge(log), *proposal.findings, *log.findings, *closed_findings(stated.closed)]
    if window := workings(log).window:
        findings += unlisted_years(stated.closed, *window)
    unused = [
        text
        for finding in findings
        if finding.code == "option-unused"
        for text in finding.values["options"]
    ]
    unused += unused_options(stated, log)
    findings = [finding for finding in findings if finding.code != "option-unused"]
    findings += [Finding("option-unused", values={"options": unused})] if unused else []
    if log.parts:
        return tuple(
            replace(finding, values={**finding.values, "parts": log.parts}) for finding in findings
        )
    return tuple(findings)


def _figures(log: Log) -> Figures:
    """Return the main figures of a log, which a question shows for each of its choices."""
    log_workings = workings(log)
    mtbf = known(float(log_workings.plant.mtbf))
    return {
        "assets": len(log.assets),
        "failures": log.failures,
        "downtime": log.downtime_hours,
        **{f"mtbf {unit}": mtbf if unit == log.unit else None for unit in ("h", *DISTANCES)},
        "mttr": known(float(log_workings.running.ledger.total().mttr)),
        "days": log_workings.calendar_hours and log_workings.calendar_hours / 24,
    }

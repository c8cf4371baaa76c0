"""What Bathtub suggests for an FMECA: scores to check against the log, and typical actions."""

from bathtub.decisions.fmeca.worksheet import Fmeca, disagrees, name_of
from bathtub.report import terms
from bathtub.report.document import (
    Block,
    Column,
    Row,
    Table,
)
from bathtub.report.language import Translator


def disagreements(fmeca: Fmeca, t: Translator) -> list[Block]:
    """Return a table of the failure modes whose typed scores differ from those of the log."""
    rows: list[Row] = [
        [
            name_of(item),
            item.severity,
            item.record.severity,
            item.occurrence,
            item.record.occurrence,
        ]
        for item in fmeca.items
        if item.record and disagrees(item)
    ]
    headers = (
        t("Severity typed"),
        t("Severity in the log"),
        t("Occurrence typed"),
        t("Occurrence in the log"),
    )
    columns = [Column(t("Failure mode")), *(Column(header, "d") for header in headers)]
    return [Table(t("Scores that differ from the log"), columns, rows)] if rows else []


def proposals(fmeca: Fmeca, t: Translator, most: int) -> list[Table]:
    """Return a table of typical effects, detections and actions, for the modes with no action."""
    rows: list[Row] = []
    for item in [item for item in fmeca.items if item.proposal and not item.action][:most]:
        assert item.proposal is not None
        proposal = item.proposal.to_dict(t.lang)
        rows.append(
            [
                name_of(item),
                proposal["effect"],
                terms.term(t, terms.DETECTIONS, proposal["means"]),
                proposal["action"],
            ]
        )
    headers = (
        t("Subject"),
        t("Proposed effect (typical)"),
        t("Proposed detection (typical)"),
        t("Proposed action (typical)"),
    )
    note = t("These are general practice, not findings of the log. Adopt or replace them.")
    return (
        [Table(t("Proposals"), list(map(Column, headers)), rows, note, wide=True)] if rows else []
    )

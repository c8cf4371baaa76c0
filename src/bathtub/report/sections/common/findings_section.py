"""The findings of any result, as tables and paragraphs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.core.findings import Finding
from bathtub.report.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from bathtub.report.language import Translator

_WARNING_FILL = "#fdf0d5"
# A log can raise a finding for each of its assets. This cap keeps the workbook quick to open.
_MOST_SHEET_ROWS = 20_000


@dataclass(frozen=True, slots=True)
class Kind:
    """Findings of the same code, merged so that a report shows them once.

    `finding` is the one that starts earliest in the file, given the rows of all the others.
    `assets` are the assets concerned, starting with the one that has most rows.
    """

    finding: Finding
    assets: tuple[str, ...]

    def names(self, t: Translator) -> str:
        """Return the assets as a list in words."""
        return t.format_field(self.assets, "list")


def by_kind(findings: Sequence[Finding]) -> list[Kind]:
    """Merge the findings that have the same code and severity, and put the warnings first.

    A finding that names no asset or no row has figures of its own, so it is never merged.
    """
    groups: dict[object, list[Finding]] = {}
    for position, finding in enumerate(findings):
        can_merge = finding.asset is not None and finding.rows
        key = (finding.code, finding.severity) if can_merge else position
        groups.setdefault(key, []).append(finding)
    kinds = []
    for group in groups.values():
        rows = tuple(sorted({row for finding in group for row in finding.rows}))
        earliest = min(group, key=lambda finding: finding.rows[:1])
        group.sort(key=lambda finding: -len(finding.rows))
        assets = tuple(finding.asset for finding in group if finding.asset is not None)
        kinds.append(Kind(replace(earliest, rows=rows), assets))
    return sorted(kinds, key=lambda kind: kind.finding.severity != "warning")


def findings_table(findings: Sequence[Finding], t: Translator, most: int = 40) -> list[Table]:
    """Return a table with a row for each kind of finding, or no table if there is no finding."""
    return _table(by_kind(findings), t, most)


def all_findings(findings: Sequence[Finding], t: Translator) -> list[Table]:
    """Return a table with a row for each finding, none merged. Only a workbook has the room."""
    ordered = sorted(findings, key=lambda finding: finding.severity != "warning")
    kinds = [Kind(finding, (finding.asset,) if finding.asset else ()) for finding in ordered]
    return _table(kinds, t, _MOST_SHEET_ROWS)


def _table(kinds: Sequence[Kind], t: Translator, most: int) -> list[Table]:
    """Return a table of the first `most` kinds. It names the assets only if there are several."""
    if not kinds:
        return []
    several_assets = len({asset for kind in kinds for asset in kind.assets}) > 1
    columns = [
        Column(t("Level")),
        *([Column(t("Assets"))] if several_assets else []),
        Column(t("Finding")),
    ]
    rows: list[Row] = [
        [
            _severity_cell(kind.finding, t),
            *([kind.names(t)] if several_assets else []),
            kind.finding.message(t.lang),
        ]
        for kind in kinds[:most]
    ]
    note = t("The JSON output lists {n} more.", n=len(kinds) - most) if len(kinds) > most else ""
    return [Table(t("Findings"), columns, rows, note, sheet=t("Findings"))]


def findings_chapter(findings: Sequence[Finding], t: Translator) -> list[Block]:
    return [Heading(t("Findings")), *findings_table(findings, t)] if findings else []


def cautions(
    findings: Sequence[Finding],
    t: Translator,
    most: int = 4,
    notes: bool = False,
    named: bool = False,
) -> list[Block]:
    """Return a paragraph for each of the first `most` warnings, for a summary.

    With `notes`, the findings that are not warnings follow. With `named`, each paragraph begins
    with the name of its asset or group.
    """
    merged = [kind.finding for kind in by_kind(findings)]
    shown = [finding for finding in merged if notes or finding.severity == "warning"]
    # The opening of the report already says when the figures are implausible.
    shown = [finding for finding in shown if finding.code != "implausible"]
    return [
        Paragraph(
            finding.message(t.lang),
            f"{finding.asset}." if named and finding.asset else "",
            "caution" if finding.severity == "warning" else None,
        )
        for finding in shown[:most]
    ]


def _severity_cell(finding: Finding, t: Translator) -> Cell:
    if finding.severity == "warning":
        return Cell(t("Warning"), fill=_WARNING_FILL)
    return Cell(t("Note"))

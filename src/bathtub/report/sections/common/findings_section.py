"""The findings of any result, as blocks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.core.findings import Finding
from bathtub.report.document import Block, Cell, Column, Heading, Paragraph, Row, Table
from bathtub.report.language import Translator

_WARNING_FILL = "#fdf0d5"


@dataclass(frozen=True, slots=True)
class Kind:
    """The findings of one code as one: the earliest, with the rows and the assets of all."""

    finding: Finding
    assets: tuple[str, ...]

    def names(self, t: Translator) -> str:
        return t.format_field(self.assets, "list")


def by_kind(findings: Sequence[Finding]) -> list[Kind]:
    """Warnings first. Findings that name no rows each have figures of their own, and stay apart."""
    kinds: dict[object, list[Finding]] = {}
    for at, finding in enumerate(findings):
        alike = finding.asset is not None and finding.rows
        kinds.setdefault((finding.code, finding.severity) if alike else at, []).append(finding)
    joined = []
    for own in kinds.values():
        rows = tuple(sorted({row for finding in own for row in finding.rows}))
        earliest = min(own, key=lambda finding: finding.rows[:1])
        own.sort(key=lambda finding: -len(finding.rows))
        assets = tuple(finding.asset for finding in own if finding.asset is not None)
        joined.append(Kind(replace(earliest, rows=rows), assets))
    return sorted(joined, key=lambda kind: kind.finding.severity != "warning")


def findings_table(findings: Sequence[Finding], t: Translator, most: int = 40) -> list[Table]:
    """A row for each kind. No findings give no table."""
    return _table(by_kind(findings), t, most)


def all_findings(findings: Sequence[Finding], t: Translator) -> list[Table]:
    """A row for each kind and asset, for a workbook, which has the room."""
    ordered = sorted(findings, key=lambda finding: finding.severity != "warning")
    return _table([Kind(item, (item.asset,) if item.asset else ()) for item in ordered], t, 20_000)


def _table(kinds: Sequence[Kind], t: Translator, most: int) -> list[Table]:
    if not kinds:
        return []
    several = len({asset for kind in kinds for asset in kind.assets}) > 1
    columns = [
        Column(t("Level")),
        *([Column(t("Assets"))] if several else []),
        Column(t("Finding")),
    ]
    rows: list[Row] = [
        [
            _level(kind.finding, t),
            *([kind.names(t)] if several else []),
            kind.finding.message(t.lang),
        ]
        for kind in kinds[:most]
    ]
    note = t("The JSON form lists {n} more.", n=len(kinds) - most) if len(kinds) > most else ""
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
    """The first few warnings, for a summary. With `notes`, the other findings too.

    With `named`, each begins with its asset or its group.
    """
    found = [k.finding for k in by_kind(findings) if notes or k.finding.severity == "warning"]
    found = [finding for finding in found if finding.code != "implausible"]  # It leads the page.
    return [
        Paragraph(
            item.message(t.lang),
            f"{item.asset}." if named and item.asset else "",
            "caution" if item.severity == "warning" else None,
        )
        for item in found[:most]
    ]


def _level(finding: Finding, t: Translator) -> Cell:
    if finding.severity == "warning":
        return Cell(t("Warning"), fill=_WARNING_FILL)
    return Cell(t("Note"))

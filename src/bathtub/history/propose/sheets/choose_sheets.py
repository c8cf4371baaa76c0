"""Choose the sheets or files that hold the log, and match their columns across other headers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bathtub.core.findings import Finding
from bathtub.history import shaping
from bathtub.history.log_roles import SIDE_ROLES
from bathtub.history.propose.columns.first_look import Look, look_at
from bathtub.history.propose.sheets.hours_run_sheet import propose_hours_run
from bathtub.history.propose.sheets.sheet_blocks import propose_blocks
from bathtub.history.recipe import Recipe
from bathtub.history.sources import Sources
from bathtub.roles.assigned import missing_headers
from bathtub.roles.doubts import Doubt
from bathtub.tables.cells.text import fold
from bathtub.tables.read_tables import full_name, like_sheets, sheets_named
from bathtub.tables.reshaping.later_headers import later_header_positions
from bathtub.tables.table import Table

# A sheet within this many points of the best one is worth a question.
_CLOSE_MERIT = 2.0
# Two sheets of one log share at least this part of their headers.
_SAME_HEADERS = 0.5
# The roles that give a stop its length.
_MEASURES = ("end", "end_time", "downtime", "ttr")
# If the dates have another header, more of the other headers must agree.
_NEARLY_SAME_HEADERS = 0.75
# Each sheet offered costs one more reading of the log.
_MOST_RIVAL_SHEETS = 3


@dataclass(frozen=True, slots=True, eq=False)
class ProposedSheets:
    """The choice of sheets, with its findings and doubts.

    `recipe` is the stated one, with its sheets and the steps for each sheet filled in. `others` are
    the sheets left unread. `is_plain` says that no other choice of sheets could be meant.
    """

    recipe: Recipe
    others: tuple[Table, ...]
    is_plain: bool
    findings: tuple[Finding, ...]
    doubts: tuple[Doubt, ...]


def propose_sheets(sources: Sources, stated: Recipe) -> ProposedSheets:
    """Choose the sheets to read, with their blocks, later headers and renamed columns."""
    recipe = replace(stated, hours_run=propose_hours_run(sources, stated))
    offered = members = shaping.chosen_sheets(sources, recipe)
    findings = list(sources.findings)
    doubts: list[Doubt] = []
    is_plain = True
    if stated.sheet is None and len(offered) > 1:
        main = _main_sheet([look_at(table) for table in offered], stated)
        members = [
            table
            for table in offered
            if table is main.table or _continues(look_at(table), main, stated)
        ]
        rivals = [look_at(table) for table in offered if table not in members and not table.hidden]
        recipe = replace(recipe, sheet=sheet_option(members, sources.tables))
        doubts = _sheet_doubts(main, members, rivals, sources.tables)
        is_plain = _is_plain(members, rivals, stated)
    hours_sheets = shaping.hours_run_sheets(sources, recipe)
    others = tuple(table for table in sources.tables if table not in (*members, *hours_sheets))
    if stated.sheet is None:
        findings += _report_choice(sources.tables, members, others) if sources.tables[1:] else []
    else:
        findings += _passed_over(stated.sheet, members, others)

    recipe = replace(recipe, block=stated.block or propose_blocks(members, stated))
    if stated.later_headers is None:
        sheets = shaping.prepared_sheets(sources, members, recipe)
        if sources.once(("later", sheets), lambda: any(map(later_header_positions, sheets))):
            recipe = replace(recipe, later_headers="follow")
    if len(members) > 1:
        sheets = shaping.prepared_sheets(sources, members, recipe)
        recipe = replace(
            recipe, same_columns={**_same_columns(sheets, stated), **stated.same_columns}
        )
    return ProposedSheets(recipe, others, is_plain, tuple(findings), tuple(doubts))


def sheet_option(members: Sequence[Table], tables: Sequence[Table]) -> str:
    """Return the value of --sheet that reads just the `members` among the `tables`.

    It gives the names of the sheets alone if those are enough, and else adds their files.
    """
    names = " + ".join(dict.fromkeys(table.source.sheet for table in members if table.source.sheet))
    if names and sheets_named(tables, names) == list(members):
        return names
    return " + ".join(map(full_name, members))


def _stated_headers(stated: Recipe) -> list[str]:
    return [header for role, header in stated.columns.items() if header and role not in SIDE_ROLES]


def _share_of_stated(table: Table, stated: Recipe) -> float:
    """Return the share of the columns named by the owner that a sheet has."""
    headers = _stated_headers(stated)
    return sum(not missing_headers(table, header) for header in headers) / max(len(headers), 1)


def has_columns(table: Table, recipe: Recipe) -> bool:
    """Return whether a sheet has every main column that the recipe names."""
    return _share_of_stated(table, recipe) == 1


def _main_sheet(looks: Sequence[Look], stated: Recipe) -> Look:
    """Return the sheet most like a log, among those with most of the columns the owner names."""

    def worth(look: Look) -> tuple[float, float, int]:
        return _share_of_stated(look.table, stated), look.merit, len(look.table)

    return max(looks, key=worth)


def _continues(look: Look, main: Look, stated: Recipe) -> bool:
    """Return whether a sheet is read with the main one. A sheet with all saved columns is."""
    if look.table.hidden:
        return False
    if stated.states_every_role and has_columns(look.table, stated):
        return True
    return _belongs_with(look, main, look.table.source.name == main.table.source.name)


def _belongs_with(other: Look, main: Look, same_file: bool) -> bool:
    """Return whether a table's columns show that it is more of the main sheet's log.

    A summary, or a list of something else, is not.
    """
    clock = {"start", "tbf"} & main.roles.columns.keys()
    measured = [any(role in look.roles for role in _MEASURES) for look in (other, main)]
    if not clock <= other.roles.columns.keys():
        return False
    ours, theirs = ({fold(leaf) for leaf in look.table.leaves if leaf} for look in (main, other))
    shared = len(ours & theirs) / max(min(len(ours), len(theirs)), 1)
    if not clock:
        return ours == theirs  # Undated totals, which a pivot table could pass for.
    if same_file:
        key_headers = {fold(main.roles[role].leaf) for role in clock}
        return (
            shared >= _SAME_HEADERS
            and measured[0] == measured[1]
            and (key_headers <= theirs or shared >= _NEARLY_SAME_HEADERS)
        )
    return shared >= _SAME_HEADERS or measured[0] == measured[1]


def _sheet_doubts(
    main: Look, members: Sequence[Table], rivals: Sequence[Look], tables: Sequence[Table]
) -> list[Doubt]:
    """Return a doubt about the choice of sheet, if another is nearly as much like a log."""
    close = [look.table for look in rivals if look.merit >= main.merit - _CLOSE_MERIT]
    names = [sheet_option([table], tables) for table in close if table.source.sheet]
    if not names or not main.table.source.sheet:
        return []
    used = sheet_option(members, tables)
    return [
        Doubt("sheet", [(name, {"sheet": name}) for name in (used, *names[:_MOST_RIVAL_SHEETS])])
    ]


def _is_plain(members: Sequence[Table], rivals: Sequence[Look], stated: Recipe) -> bool:
    """Return whether no other choice of sheets could be meant."""
    if stated.states_every_role:
        return not any(has_columns(look.table, stated) for look in rivals)
    alike = len({table.headers for table in members}) == 1
    return alike and not any(look.terms["measures of time"] for look in rivals)


def _report_choice(
    tables: Sequence[Table], members: Sequence[Table], others: Sequence[Table]
) -> list[Finding]:
    """Return the findings that say which sheets and files were read, and which files were not."""
    findings = []
    files = {member.source.name for member in members}
    if read := [member.source.sheet for member in members if member.source.sheet]:
        sheets = [table.source.sheet for table in tables if table.source.sheet]
        values = {"read": list(dict.fromkeys(read)), "sheets": list(dict.fromkeys(sheets))}
        findings.append(Finding("sheet-chosen", "info", values=values))
    if len(files) > 1:
        findings.append(Finding("files-joined", "info", values={"files": sorted(files)}))
    if unread := sorted({other.source.name for other in others} - files):
        findings.append(Finding("files-left-out", values={"files": unread}))
    return findings


def _passed_over(sheet: str, members: Sequence[Table], others: Sequence[Table]) -> list[Finding]:
    """Return a finding if --sheet has no effect, or leaves out sheets like those that it names.

    A saved list of sheets does not have next month's sheet.
    """
    if not any(table.source.sheet or full_name(table) in sheet for table in members):
        return [Finding("option-unused", values={"options": [f"--sheet {sheet}"]})]
    names = [table.source.sheet or table.source.name for table in like_sheets(members, others)]
    return [Finding("like-sheets-unread", "info", values={"sheets": names})] if names else []


def _same_columns(sheets: Sequence[Table], stated: Recipe) -> dict[str, str]:
    """Map a header of another sheet to the main sheet's header for the same role.

    That is done only where each of the two sheets lacks the other's header.
    """
    looks = [look_at(table) for table in sheets]
    main, same = _main_sheet(looks, stated), dict[str, str]()
    for look in looks:
        for role in look.roles.columns:
            if role in main.roles:
                other, column = look.roles[role], main.roles[role]
                lacking = not look.table.has(column.header) and not main.table.has(other.header)
                if lacking and other.leaf and column.leaf:
                    same.setdefault(other.header, column.header)
    return same

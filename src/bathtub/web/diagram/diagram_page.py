"""What the pages of a block diagram and of a fault tree share."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from importlib.resources import files
from itertools import islice
from pathlib import PurePath
from typing import Any

import tomli_w
from fastapi import Response
from starlette.datastructures import FormData

from bathtub.analysis.fleet import fleet
from bathtub.analysis.read_system import parse_system
from bathtub.commands import calling
from bathtub.commands.registry import Page, all_commands
from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.inputs.systems.tree_file import parse_tree, tree_tables
from bathtub.report.remedies import spelled_by
from bathtub.saved.contents import Contents, Kind
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.tables import stored_files
from bathtub.tables.formats.encoding import to_utf8
from bathtub.tables.read_tables import named_stream
from bathtub.web.controls import by_controls
from bathtub.web.diagram import editor
from bathtub.web.diagram.forms_of_parts import DIALECTS
from bathtub.web.diagram.outline import MOST_ROWS, Outline, Piece
from bathtub.web.pages.calculators import calculated, fields_for
from bathtub.web.routes import entry_for
from bathtub.web.visit import Visit
from bathtub.web.workspace import Workspace

_PAGES = {
    "system": Page("system", N_("Block diagram"), {"--at": "168", "--simulate": "", "--crews": ""}),
    "tree": Page("tree", N_("Fault tree"), {"--at": "168"}),
}
_EXAMPLES = {"system": "pumping_line.toml", "tree": "cooling_tree.toml"}
# The examples' names, which a French reader should get in French.
_EXAMPLE_NAMES = (
    N_("line"),
    N_("pumps"),
    N_("pump"),
    N_("supply"),
    N_("No cooling"),
    N_("Power lost"),
    N_("Both trains"),
    N_("Flow not sensed"),
    N_("Pump A"),
    N_("Pump B"),
    N_("Sensor 1"),
    N_("Sensor 2"),
    N_("Sensor 3"),
    N_("Blocked intake"),
)


def diagram_page(visit: Visit, kind: Kind) -> Response:
    command, page, refusal, focus = all_commands()[kind], _PAGES[kind], None, None
    fields, notes = fields_for(command, page), list[str]()
    with spelled_by(by_controls(calling.declared(command.run))):
        if visit.posted:
            try:
                focus = _change(visit, kind, notes)
                visit.workspace.update(
                    options={own.name: visit.text(own.name) for own in fields}
                    if "at" in visit.form
                    else visit.workspace.contents.options
                )
                visit.keep("diagram")
                if {"shown", "new"} & visit.form.keys() and not visit.text("format"):
                    return visit.go_to(
                        visit.url(f"/{kind}", focus=focus, study=visit.text("study") or None)
                    )
            except Refusal as raised:
                refusal = raised
                visit.workspace.load()
        source = visit.workspace.contents.source or _example(visit, kind)
        stored_options = visit.workspace.contents.options
        typed = {own.name: stored_options.get(own.name, own.value) for own in fields}
        result: Response | str | None = None
        unsolved = None
        try:
            upload = named_stream(source.encode(errors="replace"), f"{kind}.toml")
            asked = replace(visit, form=FormData({**typed, "format": visit.text("format")}))
            result = calculated(asked, command, fields, lambda: upload)
        except Refusal as raised:
            raised.file, unsolved = None, raised
        if isinstance(result, Response):
            return result
        # A program that posts a whole file is told of a refusal as it always was.
        if unsolved and visit.posted and "shown" not in visit.form:
            refusal, unsolved = refusal or unsolved, None
        outline = _outline(kind, source)
        places = list(islice(outline.places(), MOST_ROWS + 1)) if outline else []
        return visit.page(
            "diagram",
            refusal,
            kind=kind,
            page=page,
            fields=[(own, typed[own.name]) for own in fields],
            report=result,
            unsolved=unsolved and unsolved.message(visit.t.lang),
            notes=notes,
            source=visit.text("source") or source,
            dialect=DIALECTS[kind],
            places=places if len(places) <= MOST_ROWS else [],
            too_long=len(places) > MOST_ROWS,
            most=MOST_ROWS,
            shown=editor.shown,
            can_nest=lambda place: outline and editor.group_before(outline, place),
            studies=[
                own
                for own in visit.site.store.entries(visit.home)
                if own.kind == "study" and not own.binned
            ]
            if kind == "system"
            else [],
            assets=_assets(visit, visit.query("study") or ""),
        )


def _example(visit: Visit, kind: Kind) -> str:
    text = (files("bathtub") / "examples" / _EXAMPLES[kind]).read_text("utf-8")
    outline = _outline(kind, text)
    assert outline is not None
    for piece in outline.named().values():
        piece.name = visit.t(piece.name)
        if "common_cause" in piece.keys:
            piece.keys["common_cause"] = visit.t(piece.keys["common_cause"])
    return outline.source()


def _outline(kind: Kind, source: str) -> Outline | None:
    """None for a text that is no list of known parts. It can still be mended as text."""
    try:
        outline = Outline(
            DIALECTS[kind], stored_files.parse_toml(source.encode(errors="replace"), "")
        )
        outline.source()
    except (Refusal, LookupError, TypeError, ValueError, AttributeError, StopIteration):
        return None
    return outline


def _change(visit: Visit, kind: Kind, notes: list[str]) -> str | None:
    """It gives the row that should have the focus. A file, or a new start, makes a new diagram."""
    workspace, dialect, t, focus = visit.workspace, DIALECTS[kind], visit.t, None
    name, sent = workspace.contents.name or t(_PAGES[kind].title), visit.upload("file")
    # A form with no revision showed the example, whatever has been opened since.
    if sent or visit.text("new") or visit.text("base") == "0":
        workspace = visit.workspace = Workspace(visit.site.store, None, Memo(), Contents(""))
        name = PurePath(sent[0]).stem if sent else t(_PAGES[kind].title)
    if sent:
        source = _uploaded(visit, kind, *sent, notes)
    elif visit.text("new"):
        top, first = t(dialect.words["top"]), f"{t(dialect.words['item'])} 1"
        item = dialect.kinds[dialect.usual(False)].inputs[0]
        tables: dict[str, Any] = {
            "format": stored_files.FORMAT,
            "top": top,
            dialect.groups: {top: {dialect.usual(True): [first]}},
        }
        tables.setdefault(dialect.items, {})[first] = {item.key: item.default}
        source = tomli_w.dumps(tables)
    elif "shown" in visit.form:
        # The rows are those of the revision that the form showed, whatever it has saved since.
        entry, number = workspace.entry, int(visit.number("shown", "shown") or 0)
        before = (
            visit.site.store.revision(entry.id, number).contents.source
            if entry and number
            else _example(visit, kind)
        )
        source = before
        if (outline := _outline(kind, before)) and (places := editor.take_fields(visit, outline)):
            piece = (
                _add_asset(visit, outline)
                if visit.text("do") == "asset"
                else editor.act(visit, outline, places)
            )
            source = outline.source()
            focus = (
                next((own.path for own in outline.places() if own.piece is piece), None)
                or visit.text("focus")
                or None
            )
    else:
        source = visit.text("source") or workspace.contents.source or _example(visit, kind)
    if len(source) > stored_files.TOML_BYTES:
        raise Refusal("file-too-large", file=name, megabytes=stored_files.TOML_BYTES // 10**6)
    visit.workspace.update(name=name or "?", kind=kind, source=source)
    return focus


def _uploaded(visit: Visit, kind: Kind, name: str, data: bytes, notes: list[str]) -> str:
    if len(data) > stored_files.TOML_BYTES:
        raise Refusal("file-too-large", file=name, megabytes=stored_files.TOML_BYTES // 10**6)
    if kind == "system":
        parse_system(data, name, None)
        return to_utf8(data)[0].decode()
    parse_tree(data, name, top := visit.text("top") or None)
    tables, findings = tree_tables(data, name, top)
    notes += [own.message(visit.t.lang) for own in findings]
    return tomli_w.dumps({"format": stored_files.FORMAT, **tables, "top": top or tables["top"]})


def _assets(visit: Visit, study: str) -> dict[str, dict[str, Any]]:
    """Those of a saved study that have an MTBF in hours, the worst first."""
    entry, store = entry_for(visit, study), visit.site.store
    if entry is None or entry.kind != "study":
        return {}
    shared = visit.site.memory.of(entry.id)
    with shared.lock, suppress(Refusal):
        log = SavedStudy(
            store.revision(entry.id, entry.head).contents,
            partial(store.file, entry.id),
            shared.memo,
        ).log()
        groups = shared.memo("fleet", log, lambda: fleet(log)).groups.drop_nulls("mtbf")
        return (
            {own["asset"]: own for own in groups.head(2000).to_dicts()} if log.unit == "h" else {}
        )
    return {}


def _add_asset(visit: Visit, outline: Outline) -> Piece:
    """Its figures are copied, so that the diagram stays a file of its own."""
    if (found := _assets(visit, visit.text("study")).get(visit.text("asset"))) is None:
        raise Refusal("no-such-subject", value=visit.text("asset"))
    piece = outline.new(found["asset"], "mtbf", numbered=False)
    piece.keys = {key: float(f"{found[key]:.6g}") for key in ("mtbf", "mttr") if found[key]}
    editor.add_to(outline, outline.top, piece)
    return piece

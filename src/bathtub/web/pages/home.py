"""The first page: the saved work, and a new study from a file, pasted cells or an example."""

import datetime as dt
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.resources import files
from pathlib import PurePath

from fastapi import Response
from starlette.exceptions import HTTPException

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.core.results import plain
from bathtub.inputs.settings.read_settings import parse_settings
from bathtub.saved import backup_file
from bathtub.saved.contents import Export
from bathtub.saved.remembered_recipes import remembered
from bathtub.web.pages.history import ALL_KINDS, LONGEST_NAME
from bathtub.web.pages.worksheet import take_worksheet
from bathtub.web.routes import enter, entry_for, last_open, route, set_cookie
from bathtub.web.visit import Visit

EXAMPLES = {
    "compressor_bcl406.csv": N_("A compressor: 18 failures in seven years"),
    "shot_blaster.csv": N_("A shot blaster: a trend, and gaps in the dates"),
    "turbine_generator.csv": N_("A turbine generator: a bare list of TBF"),
    "simulated_plant.csv": N_("Ten conveyors (simulated): a part that wears out"),
}
_MENDED_IN_READING = ("bad-encoding",)


@route("/")
def bring(visit: Visit) -> Response:
    refusal, key = None, visit.site.key
    if key.matches(visit.query("key")):
        response = visit.go_to("/")
        set_cookie(response, key.cookie, key.secret)
        return response
    if visit.posted:
        with ExitStack() as turns:
            try:
                return visit.go_to(visit.url(_take(visit, turns)))
            except Refusal as raised:
                refusal, visit.workspace.entry = raised, None
    entries = [
        (own, dt.datetime.fromisoformat(own.changed))
        for own in visit.site.store.entries(visit.home)
    ]
    return visit.page("home", refusal, examples=EXAMPLES, entries=entries)


@route("/open", post=False, of=ALL_KINDS)
def open_saved(visit: Visit) -> Response:
    """A study that is fed month by month opens on its review."""
    contents = visit.workspace.contents
    page = f"/{contents.kind}"
    return visit.go_to(visit.url("/review" if contents.news else page))


@route("/bin")
def bin_(visit: Visit) -> Response:
    for action in ("remove", "recover", "erase"):
        if visit.text(action):
            if (entry := entry_for(visit, visit.text(action))) is None:
                raise HTTPException(404)
            if action == "erase":
                visit.site.store.erase(entry.id)
            else:
                visit.site.store.set_binned(entry.id, action == "remove")
    return visit.go_to("/")


@route("/quit")
def quit_(visit: Visit) -> Response:
    if not (visit.posted and visit.is_owner and visit.site.quit):
        raise HTTPException(404)
    visit.site.quit()
    return visit.page("stopped")


def sent_files(visit: Visit) -> list[tuple[str, bytes]]:
    sent = sorted(visit.uploads("log"))
    if not sent and visit.text("pasted"):
        sent = [(visit.t("pasted data"), visit.texts("pasted")[0].encode(errors="replace"))]
    if not sent:
        raise Refusal("no-data")
    return sent


def _take(visit: Visit, turns: ExitStack) -> str:
    """It gives the page to go to. Nothing is kept of a file that is no table."""
    example = visit.text("example")
    sent = (
        [(example, (files("bathtub") / "examples" / example).read_bytes())]
        if example in EXAMPLES
        else sent_files(visit)
    )
    if any(name.lower().endswith(backup_file.SUFFIX) for name, _ in sent):
        return _restore(visit, sent)
    if visit.text("keep") and (current := last_open(visit, "study")):
        enter(visit, current, turns)
    workspace, settings, sheet = visit.workspace, visit.upload("settings"), visit.upload("fmeca")
    if workspace.entry is None:
        workspace.update(name=visit.text("name")[:LONGEST_NAME] or PurePath(sent[0][0]).stem or "?")
    if sheet is not None:
        take_worksheet(visit, *sheet)
    if settings is not None:
        sections = plain(parse_settings(settings[1], settings[0], None))
        workspace.update(settings={})
        for section, keys in sections.items():
            workspace.choose(section, **keys)
    workspace.update(
        exports=[Export(name, workspace.add_file(data)) for name, data in sent], news=None
    )
    try:
        workspace.saved.sources()
    except Refusal as refusal:
        if refusal.code not in _MENDED_IN_READING or workspace.entry is not None:
            raise
    is_known = not workspace.settings.log and _read_as_before(visit)
    visit.keep("export")
    read = visit.as_read() if is_known else None
    return (
        "/study?remembered=1"
        if read and read.reading and read.reading.state != "proposed"
        else "/check"
    )


def _read_as_before(visit: Visit) -> bool:
    """Give the study the recipe that this visitor has confirmed for the same headers, if any."""
    store = visit.site.store
    studies = (own for own in store.entries(visit.home) if own.kind == "study" and not own.binned)
    found = remembered(visit.saved, (store.revision(own.id, own.head).contents for own in studies))
    if found is not None:
        visit.workspace.contents = found
    return found is not None


def _restore(visit: Visit, sent: Sequence[tuple[str, bytes]]) -> str:
    """Always beside the others, never over one."""
    if len(sent) > 1:
        raise Refusal("options-clash", options=[name for name, _ in sent[:2]])
    visit.workspace.contents, kept = backup_file.unpack(sent[0][1], sent[0][0])
    for content in kept.values():
        visit.workspace.add_file(content)
    if visit.text("name"):
        visit.workspace.update(name=visit.text("name")[:LONGEST_NAME])
    visit.keep("created")
    return "/open"

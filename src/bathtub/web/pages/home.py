"""The first page: the saved work, and a new study from a file, pasted cells or an example."""

import datetime as dt
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.resources import files
from pathlib import PurePath

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.option_specs import N_
from bathtub.core.results import plain
from bathtub.decisions.schedule.plant_code import new_plant_code
from bathtub.inputs.settings.read_settings import parse_settings
from bathtub.saved import backup_file
from bathtub.saved.contents import Export
from bathtub.saved.next_export import without_exports
from bathtub.saved.remembered_recipes import remembered
from bathtub.web.forms.uploads import log_files, take_worksheet
from bathtub.web.routes import enter, last_open, route, set_cookie
from bathtub.web.visit import Visit
from bathtub.web.workspace import ANY_ERROR, LONGEST_NAME, Workspace

EXAMPLES = {
    "compressor_bcl406.csv": N_("A compressor: 18 failures in seven years"),
    "shot_blaster.csv": N_("A shot blaster: a trend, and gaps in the dates"),
    "turbine_generator.csv": N_("A turbine generator: a bare list of TBF"),
    "simulated_plant.csv": N_("Ten conveyors (simulated): a part that wears out"),
}
# A file with one of these refusals is still stored, since a setting on /check can make it readable.
_CURABLE_REFUSALS = ("bad-encoding",)


@route("/")
def home(visit: Visit) -> Response:
    """List the saved work, or start a study from the files that were sent."""
    refusal, key = None, visit.site.key
    if key.matches(visit.query("key")):
        # The key moves to a cookie, so that it does not stay in the address bar.
        response = visit.go_to("/")
        set_cookie(response, key.cookie, key.secret)
        return response
    if visit.posted:
        with ExitStack() as locks:
            try:
                return visit.go_to(visit.url(_start_study(visit, locks)))
            except Refusal as raised:
                refusal = raised
                visit.workspace.entry = None
    entries = [
        (entry, dt.datetime.fromisoformat(entry.changed))
        for entry in visit.site.store.entries(visit.home_space)
    ]
    has_no_log = refusal is not None and refusal.code == "no-data"
    lacks_only_log = has_no_log and bool(visit.upload("fmeca") or visit.upload("settings"))
    return visit.page(
        "home", refusal, examples=EXAMPLES, entries=entries, lacks_only_log=lacks_only_log
    )


def _start_study(visit: Visit, locks: ExitStack) -> str:
    """Store a study of the files or the example in the form. Return the page to go to next.

    If a file holds no table, it is refused and nothing is stored.
    """
    example = visit.text("example")
    if example in EXAMPLES:
        logs = [(example, (files("bathtub") / "examples" / example).read_bytes())]
    else:
        logs = log_files(visit)
    if any(name.lower().endswith(backup_file.SUFFIX) for name, _ in logs):
        _restore_backup(visit, logs)
        return "/open"
    # With "keep", the files replace the log of the study last opened, whose edits stay.
    if visit.text("keep") and (current := last_open(visit, "study")):
        enter(visit, current, locks)
    workspace = visit.workspace
    if workspace.entry is None:
        first_file = PurePath(logs[0][0])
        workspace.update(name=visit.text("name")[:LONGEST_NAME] or first_file.stem or "?")
        workspace.update(plant=new_plant_code())
    if worksheet := visit.upload("fmeca"):
        take_worksheet(visit, *worksheet)
    if settings_file := visit.upload("settings"):
        _replace_settings(workspace, *settings_file)
    exports = [Export(name, workspace.add_file(data)) for name, data in logs]
    workspace.contents = without_exports(workspace.contents)
    workspace.update(exports=exports)
    try:
        workspace.saved.sources()
    except Refusal as refusal:
        if refusal.code not in _CURABLE_REFUSALS or workspace.entry is not None:
            raise
    is_known_layout = not workspace.settings.log and _reuse_confirmed_recipe(visit)
    visit.keep("export")
    as_read = visit.as_read() if is_known_layout else None
    if as_read and as_read.reading and as_read.reading.state != "proposed":
        return "/dashboard?remembered=1"
    return "/open" if example in EXAMPLES else "/check"


def _replace_settings(workspace: Workspace, file_name: str, data: bytes) -> None:
    """Replace all the workspace's settings with those of an uploaded study.toml."""
    sections = plain(parse_settings(data, file_name, None))
    workspace.update(settings={})
    for section, keys in sections.items():
        workspace.choose(section, **keys)


def _reuse_confirmed_recipe(visit: Visit) -> bool:
    """Apply the recipe that this visitor confirmed for the same headers. Return whether one was."""
    store = visit.site.store
    other_studies = (store.revision(entry.id, entry.head).contents for entry in visit.studies())
    try:
        contents = remembered(visit.saved, other_studies)
    except ANY_ERROR:  # A fault in another study must not stop this one. Its reading is proposed.
        return False
    if contents is not None:
        visit.workspace.contents = contents
    return contents is not None


def _restore_backup(visit: Visit, uploads: Sequence[tuple[str, bytes]]) -> None:
    """Store an uploaded backup as new work. A backup never replaces other work."""
    if len(uploads) > 1:
        raise Refusal("options-clash", options=[name for name, _ in uploads[:2]])
    file_name, data = uploads[0]
    visit.workspace.contents, packed_files = backup_file.unpack(data, file_name)
    for content in packed_files.values():
        visit.workspace.add_file(content)
    if visit.text("name"):
        visit.workspace.update(name=visit.text("name")[:LONGEST_NAME])
    visit.keep("created")

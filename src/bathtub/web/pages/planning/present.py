"""The page on which the plant's own task list is sent, and its reading checked and confirmed."""

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.inputs.task_list.read_task_list import check_choices
from bathtub.inputs.task_list.stored_choices import choices_from
from bathtub.saved.contents import Export
from bathtub.saved.follow.saved_task_list import task_table_of
from bathtub.web.confirm.task_list_screen import task_list_screen
from bathtub.web.routes import route
from bathtub.web.visit import Visit

# The fields of the page that are stored under their own name.
_PLAIN_FIELDS = ("headings", "dates", "encoding")
# These refusals can take several changes to mend, so a change that gives one is stored.
_STEPS_ON_THE_WAY = ("not-a-task-list",)


@route("/present", of=["study"])
def present(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            _change(visit)
            visit.keep("task-list", try_out=False)
            return visit.go_to(visit.url("/changes") if visit.text("confirm") else visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    task_list = state = screen = None
    try:
        task_list = visit.saved.task_list()
    except Refusal as raised:
        refusal, state = refusal or raised, raised.reading
    if task_list:
        state = task_list.reading
        screen = task_list_screen(visit, task_list, task_table_of(visit.saved).table)
    return visit.page(
        "present",
        refusal,
        upload=visit.workspace.contents.task_list,
        stored=visit.workspace.contents.task_list_options,
        task_list=task_list,
        as_read=origin_of(task_list).read,
        state=state,
        headers=task_table_of(visit.saved).table.typed_headers if state else (),
        screen=screen,
    )


def _change(visit: Visit) -> None:
    """Apply the posted form to the workspace. Refuse a change that leaves nothing to show."""
    workspace = visit.workspace
    if visit.text("remove"):
        workspace.update(task_list=None, task_list_options={})
        return
    if upload := visit.upload("list"):
        _take_upload(visit, *upload)
    elif workspace.contents.task_list is None or visit.text("send"):
        raise Refusal("no-task-list-sent")
    else:
        workspace.update(task_list_options=_changed_options(visit))
    check_choices(choices_from(workspace.contents.task_list_options))
    try:
        visit.saved.task_list()
    except Refusal as refusal:
        if refusal.code not in _STEPS_ON_THE_WAY or visit.text("confirm"):
            raise


def _take_upload(visit: Visit, name: str, content: bytes) -> None:
    """Make the file the study's task list, to be confirmed anew.

    The earlier choices stay, except the sheet and the columns if the new file does not have them.
    """
    workspace = visit.workspace
    stored = _without(workspace.contents.task_list_options, "confirm")
    workspace.update(task_list=Export(name, workspace.add_file(content)), task_list_options=stored)
    try:
        visit.saved.task_list()
    except Refusal:
        workspace.update(
            task_list_options=_without(stored, "column:", "unit:", "sheet", "encoding")
        )


def _without(stored: dict[str, str], *prefixes: str) -> dict[str, str]:
    return {key: value for key, value in stored.items() if not key.startswith(prefixes)}


def _changed_options(visit: Visit) -> dict[str, str]:
    """Return the stored choices after the form. Any change has to be confirmed again."""
    if visit.text("forget"):
        return {}
    before = visit.workspace.contents.task_list_options
    stored = dict(before)
    if sheets := visit.texts("sheets"):  # Other sheets have other headers.
        stored = _without(stored, "column:") | {"sheet": " + ".join(sheets)}
    typed = {name: visit.text(name) for name in _PLAIN_FIELDS if name in visit.form}
    for name in visit.form:
        kind, _, role = name.partition("-")
        if kind == "unit":
            typed[f"unit:{role}"] = visit.text(name)
        elif kind == "column" and visit.text(name):
            header = "" if visit.text(name) == "-" else visit.texts(name)[0].removeprefix("=")
            stored[f"column:{role}"] = header
    if role := visit.text("several"):
        stored[f"column:{role}"] = " + ".join(visit.texts("ticked"))
    if visit.text("filling"):
        typed["fill_down"] = ",".join(visit.texts("filled")) or "none"
    for wording, meaning in zip(visit.texts("wording"), visit.texts("meaning"), strict=False):
        typed[f"frequency:{wording}"] = meaning.strip()
    if wording := visit.text("unscheduled"):
        typed[f"frequency:{wording}"] = "none"
    stored = {
        key: value for key, value in (stored | typed).items() if value or key.startswith("column:")
    }
    if visit.text("confirm"):
        return stored | {"confirm": "1"}
    return stored if stored == before else _without(stored, "confirm")

"""The page of saved work that fails: its cause, and the ways back to a state that works."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.saved.contents import Contents
from bathtub.saved.saved_study import Memo, SavedStudy
from bathtub.web.visit import Visit
from bathtub.web.workspace import ANY_ERROR, Workspace, reported

# The steps of a study, each of which needs those before it.
_STEPS: tuple[Callable[[SavedStudy], object], ...] = (
    lambda saved: saved.settings,
    SavedStudy.log,
    SavedStudy.plan,
    SavedStudy.study,
)


def failure_page(visit: Visit, error: BaseException) -> Response:
    """Return the page that answers a request which ended in `error`. It computes no figure."""
    workspace = visit.workspace
    entry, changed_contents = workspace.entry, workspace.contents
    if entry and not (visit.is_owner or entry.space == visit.space):
        entry = None  # A read-only link must not lead into the study.
    is_change = visit.posted and changed_contents != Contents("")
    is_stored_badly, setting, can_undo = False, None, False
    if entry:
        can_undo = workspace.store.parent_of_head(entry.id) is not None
        try:
            workspace.load()
        except Refusal:
            is_stored_badly = True
        else:
            is_change = visit.posted and changed_contents != workspace.contents
            if not is_change and workspace.contents.has_log:
                is_stored_badly, setting = _diagnosis(workspace)
        entry = workspace.entry
    cause = error.message(visit.t.lang) if isinstance(error, Refusal) else reported(error)
    refusal = Refusal("unexpected-error", error=cause)
    if is_stored_badly:
        refusal = Refusal("study-fails", error=cause)
    elif is_change:
        refusal = Refusal("change-fails", error=cause)
    workspace.entry = None  # The frame of a study's pages reads the log, which may be what fails.
    page = visit.page(
        "failure",
        refusal,
        work=entry,
        can_undo=can_undo,
        setting=setting,
        is_change=refusal.code == "change-fails",
    )
    if refusal.code == "unexpected-error":
        page.status_code = 500
    return page


def _diagnosis(workspace: Workspace) -> tuple[bool, tuple[str, str, str] | None]:
    """Return (whether the stored study fails, the setting without which it does not, if any).

    The setting is given as (section, key, value in words).
    """
    saved = SavedStudy(workspace.contents, workspace.file, Memo())
    step = next((step for step in _STEPS if not _works(step, saved)), None)
    if step is None:
        return False, None
    for section, key in _suspects(workspace):
        if _works(step, replace(saved, contents=without_setting(saved.contents, section, key))):
            value = saved.contents.settings[section][key]
            words = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            return True, (section, key, words)
    return True, None


def _works(step: Callable[[SavedStudy], object], saved: SavedStudy) -> bool:
    try:
        step(saved)
    except ANY_ERROR:
        return False
    return True


def _suspects(workspace: Workspace) -> list[tuple[str, str]]:
    """Return (section, key) of each setting, with those that the last revision changed first."""
    assert workspace.entry is not None
    settings, earlier = workspace.contents.settings, {}
    with suppress(Refusal):
        if parent := workspace.store.parent_of_head(workspace.entry.id):
            earlier = workspace.store.revision(workspace.entry.id, parent).contents.settings
    is_unchanged = {
        (section, key): earlier.get(section, {}).get(key) == value
        for section, keys in settings.items()
        for key, value in keys.items()
    }
    return sorted(is_unchanged, key=is_unchanged.__getitem__)


def without_setting(contents: Contents, section: str, key: str) -> Contents:
    """Return the contents without one key of their settings."""
    keys = {
        name: value for name, value in contents.settings.get(section, {}).items() if name != key
    }
    sections = contents.settings | {section: keys}
    return replace(contents, settings={name: keys for name, keys in sections.items() if keys})

"""Keeping the work that was recorded under a name when the user changes or takes back that name.

The setting `merge` gives only the present name of each label of the exports. Issues, ticks and
readings may hold any name that the label has had on the way.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.history.recorded.recorded_stop import LONGEST_NAME, RecordedStop
from bathtub.saved.contents import Contents
from bathtub.saved.follow import recorded_log
from bathtub.saved.follow.renaming import Renaming, renaming_of

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy


def with_former_names(before: Contents, saved: "SavedStudy") -> Contents:
    """Return the study's contents, with each name that was in use `before` and no longer is.

    A name of several labels that have been parted again stands for none of them.
    """
    contents = saved.contents
    old, new = (each.settings.get("log", {}).get("merge", {}) for each in (before, contents))
    if old == new or not (contents.issues or contents.stops):
        return contents
    former = {}
    for name in sorted({*old.values()} - {*new.values()} - _labels_in_exports(saved)):
        labels = [label for label in old if old[label] == name]
        if len({new.get(label, label) for label in labels}) == 1:
            former[name] = labels[0]
    present = {name: new.get(label, label)[:LONGEST_NAME] for name, label in former.items()}
    renamed = renaming_of(present, (), None)
    stops = {key: _renamed_stop(stop, renamed) for key, stop in contents.stops.items()}
    return replace(contents, former_names=contents.former_names | former, stops=stops)


def present_names(saved: "SavedStudy") -> dict[str, str]:
    """Return the present name for each former one. A later export may have taken one over."""
    if not (former := saved.contents.former_names):
        return {}
    merged, taken = saved.settings.log.get("merge", {}), _labels_in_exports(saved)
    return {name: merged.get(label, label) for name, label in former.items() if name not in taken}


def _labels_in_exports(saved: "SavedStudy") -> set[str]:
    """Return the labels of the exports, or else of the recorded stops, as they are now named."""
    try:
        log = recorded_log.exported(saved).log if saved.contents.exports else saved.log()
    except Refusal:
        return set()
    columns = workings(log).entries.labels.values()
    return {*log.assets, *(name for column in columns for name in column.names)}


def _renamed_stop(stop: RecordedStop, renamed: Renaming) -> RecordedStop:
    if corrects := stop.corrects:
        corrects = replace(
            corrects, asset=renamed(corrects.asset), component=renamed(corrects.component)
        )
    return replace(
        stop, asset=renamed(stop.asset), component=renamed(stop.component), corrects=corrects
    )

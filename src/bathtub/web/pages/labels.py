"""The components and modes drawn from free text: renaming, merging and splitting them."""

import math

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.report.sections.plant.wordings_section import by_label, by_wording
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 30
# These caps keep the page light and short when a log has thousands of wordings.
_MOST_SUGGESTED_NAMES = 1000
_MOST_UNCLASSIFIED_EXAMPLES = 8
_IGNORE_MARK = "-"  # typed as a new name, it drops the label


@route("/labels", of=["study"])
def labels(visit: Visit) -> Response:
    log, refusal = visit.saved.log(), None
    if (free_text := workings(log).text) is None:
        return visit.go_to(visit.url("/check"))
    roles = list(free_text.labels)
    role = next((name for name in roles if name == visit.query("role")), roles[0])
    if visit.posted:
        try:
            _choose_labels(visit, role, set(free_text.proposed[role]))
            visit.saved.log()  # Settings that give no log are refused before they are stored.
            visit.keep("reading")
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    wordings = visit.saved.memo("wordings", log, lambda: by_wording(log))
    groups, page = by_label(wordings, role), visit.query_number("page")
    unclassified = wordings.filter(wordings[role].is_null())
    return visit.page(
        "labels",
        refusal,
        role=role,
        roles=roles,
        groups=groups.slice(page * _PAGE_ROWS, _PAGE_ROWS).to_dicts(),
        names=groups["label"].head(_MOST_SUGGESTED_NAMES).to_list(),
        page=page,
        pages=math.ceil(groups.height / _PAGE_ROWS),
        rules=visit.saved.settings.log.get(f"{role}_of", {}),
        unclassified=unclassified["wording"].head(_MOST_UNCLASSIFIED_EXAMPLES).to_list(),
        unclassified_share=sum(unclassified["failures"]) / max(sum(wordings["failures"]), 1),
    )


def _choose_labels(visit: Visit, role: str, proposed_labels: set[str]) -> None:
    """Put the form's new names and its rules of wording into the workspace's settings.

    `proposed_labels` are the labels that Bathtub drew from the text, before any renaming.
    """
    settings = visit.saved.settings.log
    renamings = dict(settings.get("merge", {}))
    for label, typed in zip(visit.texts("old"), map(str.strip, visit.texts("new")), strict=False):
        if not typed or typed == label:
            continue
        # The labels that were earlier renamed to this one take its new name too.
        renamed = [old for old, new in renamings.items() if new == label]
        if label in proposed_labels:
            renamed.append(label)
        renamings |= dict.fromkeys(renamed, "" if typed == _IGNORE_MARK else typed)
    rules = {
        words: label
        for words, label in settings.get(f"{role}_of", {}).items()
        if words not in visit.texts("drop")
    }
    if visit.text("words"):
        rules[visit.text("words")] = visit.text("label")
    merge = {old: new for old, new in renamings.items() if old != new}
    visit.workspace.choose("log", merge=merge, **{f"{role}_of": rules})

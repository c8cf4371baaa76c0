"""The components and modes drawn from free text: renaming, merging and splitting them."""

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.core.results import workings
from bathtub.report.sections.plant.wordings_section import by_label, by_wording
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 30
_IGNORED = "-"


@route("/labels", of=["study"])
def labels(visit: Visit) -> Response:
    log, refusal = visit.saved.log(), None
    if (text := workings(log).text) is None:
        return visit.go_to(visit.url("/check"))
    role = next((own for own in text.labels if own == visit.query("role")), next(iter(text.labels)))
    if visit.posted:
        try:
            _save(visit, role, set(text.proposed[role]))
            visit.saved.log()
            visit.keep("reading")
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    wordings = visit.saved.memo("wordings", log, lambda: by_wording(log))
    groups, page = by_label(wordings, role), visit.whole("page")
    unclassified = wordings.filter(wordings[role].is_null())
    return visit.page(
        "labels",
        refusal,
        role=role,
        roles=list(text.labels),
        groups=groups.slice(page * _PAGE_ROWS, _PAGE_ROWS).to_dicts(),
        names=groups["label"].head(1000).to_list(),
        page=page,
        pages=-(-groups.height // _PAGE_ROWS),
        rules=visit.saved.settings.log.get(f"{role}_of", {}),
        unclassified=unclassified["wording"].head(8).to_list(),
        share=sum(unclassified["failures"]) / max(sum(wordings["failures"]), 1),
    )


def _save(visit: Visit, role: str, proposed: set[str]) -> None:
    before = visit.saved.settings.log
    merge, rules = dict(before.get("merge", {})), dict(before.get(f"{role}_of", {}))
    for old, typed in zip(visit.texts("old"), visit.texts("new"), strict=False):
        if typed.strip() and typed.strip() != old:
            new = "" if typed.strip() == _IGNORED else typed.strip()
            # A label that is itself a renaming takes along those that led to it.
            led = [first for first, second in merge.items() if second == old]
            merge |= dict.fromkeys([*led, old] if old in proposed else led, new)
    rules = {words: label for words, label in rules.items() if words not in visit.texts("drop")}
    if visit.text("words"):
        rules[visit.text("words")] = visit.text("label")
    changed = {old: new for old, new in merge.items() if old != new}
    visit.workspace.choose("log", merge=changed, **{f"{role}_of": rules})

"""The page that lists the work done and skipped, on which a tick is corrected or deleted."""

from dataclasses import replace

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.work_orders import jobs_of
from bathtub.saved.follow.followed_work import as_named_today
from bathtub.web.follow import due_list
from bathtub.web.follow.due_wording import UNNAMED, DueWords
from bathtub.web.follow.tick_form import (
    check_ticks,
    reading_text,
    typed_date,
    typed_note,
    typed_reading,
)
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_ROWS = 25


@route("/done", of=["study"])
def done(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            _change_tick(visit)
            return visit.go_to(visit.here())
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    if not (issues := visit.saved.issues()):
        return visit.page("done", refusal, issue=None)
    selection = due_list.selection_of(visit)
    tasks = {job: task for issue in issues for job, task in jobs_of(issue).items()}
    ticks = [tick for tick in visit.saved.ticks() if (tick.task, tick.asset) in tasks]
    unused = [tick for tick in visit.saved.ticks() if (tick.task, tick.asset) not in tasks]
    assets = sorted({tick.asset or UNNAMED for tick in ticks})
    if selection.asset:
        ticks = [tick for tick in ticks if (tick.asset or UNNAMED) == selection.asset]
    ticks.sort(key=lambda tick: (-tick.date.toordinal(), tick.asset, tick.task))
    on_page, page, pages = visit.paged(ticks, _PAGE_ROWS)
    stored = as_named_today(visit.saved, visit.workspace.contents.ticks)
    return visit.page(
        "done",
        refusal,
        issue=issues[-1],
        words=DueWords(visit.t),
        selection=selection,
        assets=assets,
        count=len(ticks),
        unused=unused,
        ticks=on_page,
        tasks=tasks,
        keys={tick: key for key, tick in stored.items()},
        orders={order.tick: order for order in due_list.all_orders(visit, selection) if order.tick},
        reading_text=reading_text,
        page=page,
        pages=pages,
    )


def _change_tick(visit: Visit) -> None:
    """Store the correction or the deletion of one typed tick."""
    ticks, key = dict(visit.workspace.contents.ticks), visit.text("key")
    if visit.text("action") == "delete":
        ticks.pop(key, None)
    elif key not in ticks:
        raise Refusal("task-not-issued")
    else:
        skipped = bool(visit.text("skipped"))
        ticks[key] = replace(
            ticks[key],
            date=typed_date(visit),
            reading=typed_reading(visit),
            found=typed_note(visit, "found", skipped=skipped),
            skipped=skipped,
        )
        check_ticks(visit, [as_named_today(visit.saved, ticks)[key]])
    visit.workspace.update(ticks=ticks)
    visit.keep("ticks", try_out=False)

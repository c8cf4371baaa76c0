"""The page that lists what is overdue and due, and on which the work is ticked off."""

import datetime as dt

from fastapi import Response

from bathtub.core.findings import Refusal
from bathtub.decisions.follow.records import Tick, key_of, tick_key
from bathtub.decisions.plan.maintenance_plan import is_recurring
from bathtub.web.follow import due_list
from bathtub.web.follow.due_wording import UNNAMED, DueWords
from bathtub.web.follow.tick_form import check_ticks, typed_date, typed_note, typed_reading
from bathtub.web.routes import route
from bathtub.web.visit import Visit, iso_date

_PAGE_ROUNDS = 12


@route("/due", of=["study"])
def due(visit: Visit) -> Response:
    refusal = None
    if visit.posted:
        try:
            count = _store_ticks(visit, _typed_ticks(visit))
            return visit.go_to(visit.here(added=count), "rounds")
        except Refusal as raised:
            refusal = raised
            visit.workspace.load()
    if not (issues := visit.saved.issues()):
        return visit.page("due", refusal, issue=None)
    selection = due_list.selection_of(visit)
    orders = due_list.all_orders(visit, selection)
    open_orders = [order for order in orders if order.is_open]
    to_do = due_list.orders_to_do(orders, selection)
    rounds, loads = due_list.rounds_of_week(to_do, selection), due_list.loads_of(to_do, selection)
    on_page, page, pages = visit.paged(rounds, _PAGE_ROUNDS)
    dates = (order.date for order in to_do if order.date and not order.estimated)
    sunday = selection.monday + dt.timedelta(6)
    tasks = issues[-1].plan.tasks
    undated = [task for task in tasks if not is_recurring(task) and task.first_due is None]
    return visit.page(
        "due",
        refusal,
        issue=issues[-1],
        words=DueWords(visit.t),
        selection=selection,
        week=due_list.WEEK,
        assets=sorted({order.asset or UNNAMED for order in open_orders}),
        trades=sorted({due_list.trade_code(order) for order in open_orders}),
        loads=loads,
        loaded_trades=sorted({trade for trade, _ in loads if trade}),
        rounds=on_page,
        page=page,
        pages=pages,
        last_done={
            (order.task.id, order.asset): order.tick for order in orders if order.state == "done"
        },
        next_date=min((date for date in dates if date > sunday), default=None),
        unanswered=sum(order.needs == "answer" for order in open_orders),
        unread=sum(order.needs == "reading" for order in open_orders),
        undated=sum(task.operation != "run_to_failure" for task in undated),
    )


def _typed_ticks(visit: Visit) -> list[Tick]:
    """Return a tick for each ticked task of the round that was sent, or for all its tasks."""
    action, ticked = visit.text("action"), visit.texts("ticked")
    date, reading, skipped = typed_date(visit), typed_reading(visit), action == "skip"
    task_ids, ticks = visit.texts("task"), []
    for place, task_id in enumerate(task_ids):
        if action == "all" or str(place) in ticked or len(task_ids) == 1:
            note = typed_note(visit, f"found-{place}", skipped=skipped)
            due_date = iso_date(visit.text(f"due-{place}"))
            # A machine's name is taken as it is, since outer spaces may be part of it.
            asset = next(iter(visit.texts("machine")), "")
            ticks.append(Tick(task_id, asset, date, due_date, reading, note, skipped))
        elif visit.text(f"found-{place}"):
            raise Refusal("note-without-tick")
    if not ticks:
        raise Refusal("nothing-ticked")
    check_ticks(visit, ticks)
    return ticks


def _store_ticks(visit: Visit, ticks: list[Tick]) -> int:
    """Store the ticks in one revision, and return their number. A tick sent again is kept once."""
    stored = dict(visit.workspace.contents.ticks)
    for tick in ticks:
        key = tick_key(tick)
        # A tick keeps its key when its date is corrected, and a new tick may then want that key.
        while key in stored and stored[key].date != tick.date:
            key = key_of(key)
        if stored.setdefault(key, tick) != tick:
            raise Refusal("tick-exists", date=tick.date)
    visit.workspace.update(ticks=stored)
    if not _is_sent_again(visit, ticks):
        visit.keep("ticks", try_out=False)
    return len(ticks)


def _is_sent_again(visit: Visit, ticks: list[Tick]) -> bool:
    """Say whether the latest revision has these ticks. One more would be an empty Undo."""
    entry = visit.workspace.entry
    if entry is None or entry.head == visit.workspace.base:
        return False
    latest = visit.site.store.revision(entry.id, entry.head).contents.ticks
    return all(latest.get(tick_key(tick)) == tick for tick in ticks)

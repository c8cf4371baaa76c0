"""The page of job sheets to print: a sheet for each round of a week."""

from fastapi import Response

from bathtub.web.follow import due_list
from bathtub.web.follow.due_wording import UNNAMED, DueWords
from bathtub.web.routes import route
from bathtub.web.visit import Visit

_PAGE_SHEETS = 50  # A browser is slow to lay out more pages for printing.


@route("/sheets", post=False, of=["study"])
def sheets(visit: Visit) -> Response:
    if not (issues := visit.saved.issues()):
        return visit.page("sheets", issue=None)
    selection = due_list.selection_of(visit)
    orders = due_list.all_orders(visit, selection)
    open_orders = [order for order in orders if order.is_open]
    rounds = due_list.rounds_of_week(due_list.orders_to_do(orders, selection), selection)
    if key := visit.query("round"):
        rounds = [round_ for round_ in rounds if round_.key == key]
    else:
        rounds = [round_ for round_ in rounds if round_.is_dated]
    on_page, page, pages = visit.paged(rounds, _PAGE_SHEETS)
    return visit.page(
        "sheets",
        issue=issues[-1],
        words=DueWords(visit.t),
        selection=selection,
        assets=sorted({order.asset or UNNAMED for order in open_orders}),
        trades=sorted({due_list.trade_code(order) for order in open_orders}),
        count=len(rounds),
        rounds=on_page,
        page=page,
        pages=pages,
    )

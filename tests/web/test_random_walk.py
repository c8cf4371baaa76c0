"""Whatever a user does with an issued plan, no work is lost and the pages agree."""

import csv
import io
import re

import lxml.html
import openpyxl
import pytest
from browsing import words
from walker import ACTIONS, Walker

from bathtub.saved.follow.plan_review import review_of_study

PAGES = ("due", "done", "sheets", "meters", "record", "match", "issue", "changes", "present")
OTHER_PAGES = ("review", "history", "export", "plan", "add", "check", "stops", "dashboard")
# The actions that may change or take out a record of each kind. Going back may change anything.
CHANGED_BY = {
    "ticks": ("correct_tick",),
    "readings": ("explain_meter",),
    "meter_answers": ("explain_meter",),
    "stops": ("correct_stop", "settle_stop"),
    "matches": ("match",),
}
GOING_BACK = ("undo", "restore")
RENAMING = ("rename", "merge", "relabel")
# These change the draft or the names at most, and never the work that is due.
MOVING_NO_WORK = ("answer", "edit", "decline", "calendar", "relabel", "rename")


def orders_of(walker):
    return walker.saved.work_orders(walker.today, walker.today)


def outline(orders):
    return sorted((o.task.id, o.state, str(o.date), str(o.on_time)) for o in orders)


def check_page(page):
    assert page.status_code in (200, 422), page.url
    assert "<i id=injected>" not in page.text, page.url


def step(walker, name):
    """Do one action, maybe in a tab that is sent later or with a bad value, and check what stays."""
    chance, before, orders = walker.chance, walker.saved.contents, orders_of(walker)
    sent = getattr(walker, name)()
    if sent and before.issues and chance.random() < 0.15:
        walker.other_tabs.append((name, sent))
        name, sent = walker.other_tabs.pop(0) if walker.other_tabs[2:] else ("wait", None)
    if sent and before.issues and chance.random() < 0.15:
        sent = walker.spoiled(sent)
    if sent:
        check_page(walker.client.post(sent[0], data=sent[1]))
    after = walker.saved.contents
    if name in GOING_BACK:
        return
    assert after.plant == before.plant
    assert (
        after.issues[: len(before.issues)] if name == "issue" else after.issues
    ) == before.issues
    for field, actions in CHANGED_BY.items():
        old, new = getattr(before, field), getattr(after, field)
        # A recorded stop takes the new name of its machine or its component.
        lost = old.keys() - new.keys() if name in RENAMING else old.items() - new.items()
        assert len(lost) <= (name in actions), (name, lost)
    if name in MOVING_NO_WORK:
        assert outline(orders_of(walker)) == outline(orders), name


def all_pages(walker, path):
    """The page, and those that follow it."""
    trees = [walker.tree(path)]
    while trees[-1].xpath("//a[contains(@href, $next)]", next=f"page={len(trees)}"):
        trees.append(walker.tree(f"{path}{'&' if '?' in path else '?'}page={len(trees)}"))
    return trees


def check_figures(walker):
    """The review, /due, /done and the plain table tell the same story."""
    saved, orders = walker.saved, orders_of(walker)
    review = review_of_study(saved, saved.log(), month=f"{walker.today:%Y-%m}").follow_up
    overdue = all_pages(walker, "/due?week=overdue")
    assert review.backlog.jobs == sum(len(t.xpath("//input[@name='task']")) for t in overdue)
    marks = [
        mark.get("class")
        for tree in all_pages(walker, "/done")
        for mark in tree.xpath("//ul[@class='records']//span[contains(@class, 'mark')]")
    ]
    issued_ids = {task.id for issue in saved.issues() for task in issue.plan.tasks}
    assert len(marks) == sum(tick.task in issued_ids for tick in saved.ticks())
    # Work that was done ahead counts once its date has come. Work never done is not on /done.
    ahead = [o.on_time for o in orders if o.tick and o.date > walker.today]
    undone = sum(o.on_time is False and not o.tick for o in orders)
    work = review.since_first_issue
    assert work.on_time == marks.count("mark good") - ahead.count(True)
    assert work.not_on_time == marks.count("mark caution") - ahead.count(False) + undone
    table = walker.client.get(f"{walker.study}/download/plan-table.csv?lang=en")
    rows = list(csv.DictReader(io.StringIO(table.content.decode("utf-8-sig"))))
    assert not any(cell.startswith(("=", "@")) for row in rows for cell in row.values())
    exported = {(row["task_id"], row["asset"].lstrip("'")): row["next_due"] for row in rows}
    for order in (order for order in orders if order.is_open):
        assert exported[order.task.id, order.asset] == str(order.date or ""), order


def check_backup(walker):
    """A study that is restored from the backup, and so has nothing cached, shows the same."""
    client = walker.client
    backup = client.get(f"{walker.study}/download/backup.bathtub").content
    copy = re.match(r"/s/\w+", client.post("/", files={"log": ("a.bathtub", backup)}).url.path)[0]

    def shown(study, path):
        main = lxml.html.fromstring(client.get(study + path).text).xpath("//main")[0]
        return main.text_content().split()

    for path in ("/due", "/done", "/review", f"/review?month={walker.today:%Y-%m}"):
        assert shown(copy, path) == shown(walker.study, path), path


def check_workbooks(walker):
    for name in ("plan.xlsx", "plan-odoo.xlsx", "plan-atlas.xlsx", "review.xlsx"):
        file = walker.client.get(f"{walker.study}/download/{name}?month={walker.today:%Y-%m}")
        assert file.content.startswith(b"PK"), words(file)
        for sheet in openpyxl.load_workbook(io.BytesIO(file.content)):
            formulas = [c.value for row in sheet.rows for c in row if c.data_type == "f"]
            assert not any("1+1" in formula for formula in formulas)


def walk(client, seed, steps, caplog):
    walker = Walker(client, seed)
    for number in range(1, steps + 1):
        [name] = walker.chance.choices(list(ACTIONS), list(ACTIONS.values()))
        step(walker, name if walker.saved.contents.issues else "issue")
        if walker.saved.contents.issues and number % 10 == 0:
            for path in (*PAGES, *walker.chance.sample(OTHER_PAGES, 2)):
                check_page(client.get(f"{walker.study}/{path}"))
            check_figures(walker)
        assert not [record for record in caplog.records if record.levelname == "ERROR"]
    check_backup(walker)
    return walker


def test_a_short_walk(client, caplog):
    walk(client, 0, 10, caplog)


@pytest.mark.slow
def test_a_long_walk(client, caplog):
    check_workbooks(walk(client, 3, 60, caplog))

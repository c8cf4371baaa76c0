"""Which plan a download is made from: an issue, or the draft."""

from bathtub.core.findings import Refusal
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.web.visit import Visit


def requested_plan(visit: Visit) -> Plan:
    """Return the plan in force, or the one that the address names as ?issue=2 or ?issue=draft.

    An earlier issue is given just as it was issued, whatever has been renamed since.
    """
    saved, which = visit.saved, visit.query("issue")
    if which == "draft" or (which is None and not saved.contents.issues):
        return saved.plan_to_issue()
    issues = saved.issues_as_stored()
    number = len(issues) if which is None else visit.query_number("issue")
    if not 1 <= number <= len(issues):
        raise Refusal("no-such-page")
    return saved.plan_in_force() if number == len(issues) else issues[number - 1].plan


def file_name(visit: Visit, name: str) -> str:
    """Return a name such as "plan.pdf" with the issue's number and date, or the word "draft".

    Until a plan is issued there is only one, which keeps its plain name.
    """
    if not visit.saved.contents.issues:
        return name
    plan, (stem, _, ending) = requested_plan(visit), name.partition(".")
    mark = f"{plan.issue}-{plan.issued_on}" if plan.issue else visit.t("draft")
    return f"{stem}-{mark}.{ending}"

"""Which issue a plan is, in words."""

from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.report.language import Translator


def issue_name(plan: Plan, t: Translator) -> str:
    """Return the number and the date of the plan's issue, or else say that it is a draft."""
    if plan.issue is None:
        return t("Draft, not issued")
    return t("Issue {number} of {date:date}", number=str(plan.issue), date=plan.issued_on)

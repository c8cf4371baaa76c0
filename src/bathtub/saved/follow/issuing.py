"""Making the first issue of a plan."""

from dataclasses import replace
from typing import TYPE_CHECKING

from bathtub.decisions.follow.baseline import baselines_of
from bathtub.decisions.follow.issued_plan import IssuedPlan
from bathtub.decisions.schedule.task_ids import with_ids
from bathtub.saved.contents import Contents, Issue, digest_of
from bathtub.saved.follow.issue_file import write_issue

if TYPE_CHECKING:
    from bathtub.saved.saved_study import SavedStudy


def first_issue(saved: "SavedStudy") -> IssuedPlan:
    """Return issue 1 of the study's plan, dated today."""
    plan = with_ids(saved.plan_to_issue() if hasattr(saved, "plan_to_issue") else saved.plan())
    baselines = baselines_of(plan, saved.log())
    return IssuedPlan(1, saved.today, plan, baselines, saved.naming().named_after)


def with_issue(contents: Contents, issue: IssuedPlan) -> tuple[Contents, dict[str, bytes]]:
    """Return (the contents with one more issue, the file of that issue by its SHA-256)."""
    content = write_issue(issue)
    digest = digest_of(content)
    return replace(contents, issues=[*contents.issues, Issue(digest)]), {digest: content}

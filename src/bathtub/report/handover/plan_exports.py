"""The files that hand a plan over to a maintenance system, with what each one cannot hold."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from bathtub.core.findings import Finding
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.present.changed_plan import plan_after_changes
from bathtub.report.handover import atlas_export, odoo_export, table_export
from bathtub.report.handover.task_lines import Line, NextDates, lines_of

FILE_NAMES = {"odoo": "plan-odoo.xlsx", "atlas": "plan-atlas.xlsx", "table": "plan-table.csv"}
"""The name of the file for each target of --export."""

_MODULES = {"odoo": odoo_export, "atlas": atlas_export, "table": table_export}


class PlanExport(NamedTuple):
    """The file `name`, which `make` gives in a language. `make` is None if it would be empty."""

    name: str
    make: Callable[[str], bytes] | None
    notes: list[Finding]


def plan_exports(
    plan: Plan, targets: Sequence[str], next_dates: NextDates | None = None
) -> list[PlanExport]:
    """Return the export of the plan for each of the targets: "odoo", "atlas" or "table"."""
    plan = plan_after_changes(plan)
    lines = lines_of(plan, next_dates)
    return [_export(plan, lines, target) for target in targets]


def _export(plan: Plan, lines: Sequence[Line], target: str) -> PlanExport:
    name, module = FILE_NAMES[target], _MODULES[target]
    notes = module.notes(plan, lines)
    if not any(map(module.can_take, lines)):
        left_out = [note for note in notes if "names" in note.values]
        nothing = Finding("nothing-to-export", values={"name": name})
        return PlanExport(name, None, [nothing, *left_out])
    return PlanExport(name, partial(module.content, plan, lines), notes)

"""The code that tells one plant's exports from those of another, from one month to the next."""

import secrets
from dataclasses import replace

import numpy as np

from bathtub.core.results import workings
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.decisions.plan.maintenance_plan import Plan
from bathtub.decisions.schedule.task_ids import code_of
from bathtub.history.log import Log
from bathtub.tables.cells.text import fold

PLANT_DIGITS = 12
_NAMED = "s"  # begins the code of a site that its owner has named, and is no hexadecimal digit
# Two plants may well share their first stop, if it is a day with a round duration, but not five.
# With more, a young log would change its code at each export.
_FIRST_ROWS = 5
_DECIMALS = 3  # Hours are compared to a few seconds, whatever the format of the file was.


def plant_code_of(plan: Plan) -> str:
    """Return the code of the plan's plant. A plan that a program put together has only tasks."""
    first_labels = sorted((task.asset or "", task.component) for task in plan.tasks)[:_FIRST_ROWS]
    return plan._plant or code_of(first_labels, PLANT_DIGITS)  # noqa: SLF001


def new_plant_code() -> str:
    """Return a code for a new study, which no other study has, even one of the same file."""
    return secrets.token_hex(PLANT_DIGITS // 2)


def of_plant(plan: Plan, code: str) -> Plan:
    """Return the plan as that of the plant with this code."""
    return replace(plan, _plant=code)


def at_site(plan: Plan, site: str | None) -> Plan:
    """Return the plan as that of the named site, or as it is if no site is named."""
    if not site or not site.strip():
        return plan
    return of_plant(plan, _NAMED + code_of([fold(site) or site], PLANT_DIGITS))


def plant_code_from(log: Log | None, fmeca: Fmeca | None) -> str:
    """Return a code drawn from the log's oldest stops, or else from the FMECA's first labels.

    A later export of the same history begins with the same stops, whatever its file is called.
    """
    if log is None:
        labels = {(item.asset or "", item.component or "") for item in fmeca.items} if fmeca else ()
        return code_of(sorted(labels)[:_FIRST_ROWS], PLANT_DIGITS)
    stops = workings(log).stops
    is_dated = np.isfinite(stops.wall).any()
    oldest = np.argsort(stops.wall if is_dated else stops.row, kind="stable")[:_FIRST_ROWS]
    figures = [stops.wall, stops.logged_hours, *([] if stops.tbf is None else [stops.tbf])]
    rows = np.column_stack([column[oldest] for column in figures]).round(_DECIMALS).tolist()
    # With no column of machines, the one machine is named after the file.
    machines = [log.assets[code] for code in stops.asset[oldest]] if "asset" in log.columns else []
    return code_of([rows, machines], PLANT_DIGITS)

"""A year's stock of spare parts, for the failures forecast and the exchanges of a plan."""

import math
from collections.abc import Sequence

from bathtub.core.ledger import YEAR_DAYS
from bathtub.core.results import workings
from bathtub.decisions.calculators.spares import spares
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.decisions.plan.choose_task import Chooser
from bathtub.decisions.plan.maintenance_plan import SparePart, Task, frequency_of
from bathtub.decisions.plan.plan_options import PlanOptions
from bathtub.decisions.plan.plan_subjects import ComponentEvidence, YearAhead
from bathtub.history.cell_words import replaces_part
from bathtub.taxonomy.classify_wordings import GENERAL

# One failure tells too little of a rate to buy stock on.
_FEWEST_FAILURES = 2
# A count this small is only an error of rounding, so 12.000000000001 exchanges need 12 parts.
_NEGLIGIBLE_COUNT = 1e-9


def spares_for(
    subjects: Sequence[ComponentEvidence], tasks: Sequence[Task], options: PlanOptions
) -> list[SparePart]:
    """Return a year's stock for each subject that uses a spare part and has a forecast."""
    spare_parts = []
    for subject in subjects:
        year_ahead, running_per_day = subject.year_ahead, subject.running_per_day
        if year_ahead and running_per_day and _is_stocked(subject, options):
            exchanges = [task for task in tasks if _is_exchange_of(task, subject)]
            running_per_year = YEAR_DAYS * running_per_day
            spare_parts.append(
                _spare_part(subject, year_ahead, exchanges, running_per_year, options.service)
            )
    return spare_parts


def _is_stocked(subject: ComponentEvidence, options: PlanOptions) -> bool:
    """Say whether the subject's failures use a spare part, and are enough to set a stock on.

    A machine, a system or an assembly is not a spare part. A symptom uses one only if its usual
    repair is a replacement.
    """
    if subject.role == "asset" or subject.failures < _FEWEST_FAILURES:
        return False
    kind = Chooser(subject, options).kind
    is_assembly = kind is not None and not kind.exchange_minutes
    if is_assembly or subject.part.strength == GENERAL:
        return False
    return not subject.is_symptom or replaces_part(subject.action or "")


def _is_exchange_of(task: Task, subject: ComponentEvidence) -> bool:
    """Say whether the task exchanges the subject's part, on the family or on one machine."""
    if task.policy != "systematic" or match_key(task.component) != match_key(subject.name):
        return False
    on_one_machine = any(task.asset in ageing.machines for ageing in subject.ageing)
    return on_one_machine or task.asset in (subject.asset, None)


def _spare_part(
    subject: ComponentEvidence,
    year_ahead: YearAhead,
    exchanges: Sequence[Task],
    running_per_year: float,
    service_sought: float,
) -> SparePart:
    """Return the subject's stock: parts for next year's failures, plus parts for its `exchanges`.

    `year_ahead` is the forecast without the plan. `running_per_year` is that of one machine.
    """
    planned = failures_despite_exchanges = share_exchanged = 0.0
    for task in exchanges:
        if exchange := workings(task):
            running_time = task.machines * running_per_year
            planned += running_time * exchange.planned_rate
            failures_despite_exchanges += running_time * exchange.failure_rate
            share_exchanged += (task.failures or 0) / subject.failures
        elif every := frequency_of(task):
            planned += task.machines * YEAR_DAYS / every.days
    failures, stock, service = year_ahead
    if share_exchanged:
        # The forecast from the past now holds only for the machines that get no exchange.
        failures = max(1 - share_exchanged, 0) * failures + failures_despite_exchanges
        mtbf_years = 1 / max(failures, _NEGLIGIBLE_COUNT)
        needed = spares(mtbf_years, period=1, service=service_sought)
        stock, service = needed.stock, needed.service
    planned_parts = math.ceil(planned - _NEGLIGIBLE_COUNT)
    return SparePart(
        asset=subject.asset,
        component=subject.name,
        expected_failures=failures,
        planned=planned_parts,
        stock=stock + planned_parts,
        service=service,
        action=subject.action if subject.is_symptom else None,
    )

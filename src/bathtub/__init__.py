"""Bathtub: from a failure log to a reliability study and a maintenance plan.

    log = bathtub.read_log("historique.xlsx")
    result = bathtub.study(log)
    bathtub.write_report(result, "etude.docx", lang="fr")

The names below are the whole public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bathtub.core import results as _results
from bathtub.core.findings import Finding, Refusal
from bathtub.core.questions import Question
from bathtub.version import __version__

if TYPE_CHECKING:
    from bathtub.analysis.degradation_study import degradation_file
    from bathtub.analysis.draft_fmeca import draft_fmeca
    from bathtub.analysis.evaluate_systems import evaluate_system, evaluate_tree
    from bathtub.analysis.fit_arrays import fit, fit_regression
    from bathtub.analysis.fleet import Fleet, fleet
    from bathtub.analysis.life_calculators import demonstrate, redundancy, remaining_life
    from bathtub.analysis.life_study import fit_file
    from bathtub.analysis.make_plan import make_plan
    from bathtub.analysis.read_system import read_system
    from bathtub.analysis.review import review
    from bathtub.analysis.study import Study, study
    from bathtub.analysis.totals_pareto import pareto
    from bathtub.analysis.trend_study import trend, trend_file
    from bathtub.decisions.calculators.degradation import degradation
    from bathtub.decisions.calculators.inspection import (
        failure_finding_interval,
        inspection_interval,
    )
    from bathtub.decisions.calculators.replacement import best_replacement, minimal_repair
    from bathtub.decisions.calculators.spares import spares
    from bathtub.decisions.fmeca.worksheet import Fmeca
    from bathtub.decisions.plan.maintenance_plan import Plan
    from bathtub.history.log import Log
    from bathtub.history.read_log import read_log
    from bathtub.inputs.fmeca.read_fmeca import read_fmeca
    from bathtub.inputs.read_plan import read_plan
    from bathtub.inputs.settings.read_settings import read_settings
    from bathtub.inputs.systems.tree_file import read_tree
    from bathtub.life.fitting.batch import fit_many
    from bathtub.life.laws import Exponential, Lognormal, Normal, Weibull
    from bathtub.report.publish import write_calendar, write_charts, write_report, write_workbook
    from bathtub.systems.blocks import Block, network, parallel, series, standby

# The public names that each module holds.
_HOMES = {
    "analysis.degradation_study": "degradation_file",
    "analysis.draft_fmeca": "draft_fmeca",
    "analysis.evaluate_systems": "evaluate_system evaluate_tree",
    "analysis.fit_arrays": "fit fit_regression",
    "analysis.fleet": "Fleet fleet",
    "analysis.life_calculators": "demonstrate redundancy remaining_life",
    "analysis.life_study": "fit_file",
    "analysis.make_plan": "make_plan",
    "analysis.read_system": "read_system",
    "analysis.review": "review",
    "analysis.study": "Study study",
    "analysis.totals_pareto": "pareto",
    "analysis.trend_study": "trend trend_file",
    "decisions.calculators.degradation": "degradation",
    "decisions.calculators.inspection": "failure_finding_interval inspection_interval",
    "decisions.calculators.replacement": "best_replacement minimal_repair",
    "decisions.calculators.spares": "spares",
    "decisions.fmeca.worksheet": "Fmeca",
    "decisions.plan.maintenance_plan": "Plan",
    "history.log": "Log",
    "history.read_log": "read_log",
    "inputs.fmeca.read_fmeca": "read_fmeca",
    "inputs.read_plan": "read_plan",
    "inputs.settings.read_settings": "read_settings",
    "inputs.systems.tree_file": "read_tree",
    "life.fitting.batch": "fit_many",
    "life.laws": "Exponential Lognormal Normal Weibull",
    "report.publish": "write_calendar write_charts write_report write_workbook",
    "systems.blocks": "Block network parallel series standby",
}

__all__ = [
    "Block",
    "Exponential",
    "Finding",
    "Fleet",
    "Fmeca",
    "Log",
    "Lognormal",
    "Normal",
    "Plan",
    "Question",
    "Refusal",
    "Study",
    "Weibull",
    "__version__",
    "best_replacement",
    "degradation",
    "degradation_file",
    "demonstrate",
    "draft_fmeca",
    "evaluate_system",
    "evaluate_tree",
    "failure_finding_interval",
    "fit",
    "fit_file",
    "fit_many",
    "fit_regression",
    "fleet",
    "inspection_interval",
    "make_plan",
    "minimal_repair",
    "network",
    "parallel",
    "pareto",
    "read_fmeca",
    "read_log",
    "read_plan",
    "read_settings",
    "read_system",
    "read_tree",
    "redundancy",
    "remaining_life",
    "review",
    "series",
    "spares",
    "standby",
    "study",
    "trend",
    "trend_file",
    "write_calendar",
    "write_charts",
    "write_report",
    "write_workbook",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names.split():
                import_module("bathtub.core.processor").check_processor()
                return getattr(import_module(f"bathtub.{module}"), name)
        raise AttributeError(f"module 'bathtub' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _describe(item: object, lang: str) -> str:
    """Put a finding, a refusal or a question into words. `report` is imported only now."""
    return str(import_module("bathtub.report.wording").describe(item, lang))


def _notebook_view(log: object) -> str:
    """Return the HTML that shows, in a notebook, how a log was read."""
    return str(import_module("bathtub.report.notebook").reading_as_html(log))


_results.wording.append(_describe)
_results.notebook_view.append(_notebook_view)

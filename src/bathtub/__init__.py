"""Bathtub: from a failure log to a reliability study and a maintenance plan.

    log = bathtub.read_log("historique.xlsx")
    result = bathtub.study(log)
    bathtub.write_report(result, "etude.docx", lang="fr")

The names below are the whole public interface. Each is imported on first use.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bathtub import findings as _findings
from bathtub import results as _results
from bathtub.findings import Finding, Refusal
from bathtub.questions import Question
from bathtub.version import __version__

if TYPE_CHECKING:
    from bathtub.analysis.fleet import Fleet, fleet
    from bathtub.analysis.fmeca import draft_fmeca
    from bathtub.analysis.lives import fit_file
    from bathtub.analysis.plan import make_plan
    from bathtub.analysis.readings import degradation_file
    from bathtub.analysis.review import review
    from bathtub.analysis.settings import read_settings
    from bathtub.analysis.study import Study, study
    from bathtub.analysis.system_file import read_system
    from bathtub.analysis.totals import pareto
    from bathtub.analysis.tree_file import read_tree
    from bathtub.analysis.trend import trend, trend_file
    from bathtub.decisions.degradation import degradation
    from bathtub.decisions.fmeca import Fmeca
    from bathtub.decisions.inspection import failure_finding_interval, inspection_interval
    from bathtub.decisions.plan import Plan
    from bathtub.decisions.replacement import best_replacement, minimal_repair
    from bathtub.decisions.spares import spares
    from bathtub.history.log import Log
    from bathtub.history.read import read_log
    from bathtub.life.batch import fit_many
    from bathtub.life.demonstration import demonstrate
    from bathtub.life.fit import fit
    from bathtub.life.laws import Exponential, Lognormal, Normal, Weibull
    from bathtub.life.regression import fit_regression
    from bathtub.life.remaining import remaining_life
    from bathtub.report.publish import write_calendar, write_charts, write_report, write_workbook
    from bathtub.sheets.fmeca import read_fmeca
    from bathtub.sheets.plan import read_plan
    from bathtub.systems.blocks import Block, network, parallel, series, standby
    from bathtub.systems.evaluate import evaluate_system
    from bathtub.systems.redundancy import redundancy
    from bathtub.systems.tree_study import evaluate_tree

_HOMES = {
    "analysis.fleet": "Fleet fleet",
    "analysis.lives": "fit_file",
    "analysis.readings": "degradation_file",
    "analysis.review": "review",
    "analysis.settings": "read_settings",
    "analysis.study": "Study study",
    "analysis.system_file": "read_system",
    "analysis.totals": "pareto",
    "analysis.trend": "trend trend_file",
    "decisions.degradation": "degradation",
    "decisions.fmeca": "Fmeca",
    "analysis.fmeca": "draft_fmeca",
    "sheets.fmeca": "read_fmeca",
    "decisions.inspection": "failure_finding_interval inspection_interval",
    "decisions.plan": "Plan",
    "sheets.plan": "read_plan",
    "analysis.plan": "make_plan",
    "decisions.replacement": "best_replacement minimal_repair",
    "decisions.spares": "spares",
    "history.log": "Log",
    "history.read": "read_log",
    "life.batch": "fit_many",
    "life.demonstration": "demonstrate",
    "life.fit": "fit",
    "life.regression": "fit_regression",
    "life.laws": "Exponential Lognormal Normal Weibull",
    "life.remaining": "remaining_life",
    "report.publish": "write_calendar write_charts write_report write_workbook",
    "systems.blocks": "Block network parallel series standby",
    "systems.evaluate": "evaluate_system",
    "systems.redundancy": "redundancy",
    "systems.tree_study": "evaluate_tree",
    "analysis.tree_file": "read_tree",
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
                if name not in ("Finding", "Refusal"):
                    import_module("bathtub.processor").check_processor()
                return getattr(import_module(f"bathtub.{module}"), name)
        raise AttributeError(f"module 'bathtub' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


def _describe(item: object, lang: str) -> str:
    return str(import_module("bathtub.report.wording").describe(item, lang))


def _notebook_view(log: object) -> str:
    return str(import_module("bathtub.report.notebook").reading_as_html(log))


_findings.wording.append(_describe)
_results.notebook_view.append(_notebook_view)

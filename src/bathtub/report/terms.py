"""The field's terms for our codes. Each is a message, to translate with `t`."""

from bathtub.core.option_specs import N_
from bathtub.history.log_roles import declared_roles
from bathtub.inputs.settings import fit_choices
from bathtub.report.language import Translator

ROLES = {
    **{role: entry["name"] for role, entry in declared_roles().items()},
    "at_risk": N_("Units at risk"),
    "wording": N_("Text as typed"),
    "month": N_("Month"),
    "quarter": N_("Quarter"),
    "year": N_("Year"),
    "week": N_("Week"),
    "weekday": N_("Day of the week"),
    "family": N_("Like assets"),
    "time": N_("Time"),
    "after": N_("Start of the interval"),
    "entry": N_("Age at entry"),
    "in_service": N_("Date in service"),
    "failed_on": N_("Date of failure"),
    "survivors": N_("Survivors"),
    "label": N_("Label"),
    "site": N_("Site"),
    "criticality": N_("Criticality"),
    "suspensions": N_("Suspensions"),
    "inspected": N_("Units inspected"),
    "value": N_("Reading"),
    "severity": N_("Severity"),
    "occurrence": N_("Occurrence"),
    "detection": N_("Detection"),
}
KINDS = {"failure": N_("Failure"), "planned": N_("Planned stop"), "external": N_("Outside cause")}
TYPE_KINDS = {**KINDS, "none": N_("No stop")}
TASK_LIST_ROLES = {
    "task": N_("Task"),
    "frequency": N_("Frequency"),
    "asset": N_("Machine or family"),
    "component": N_("Component"),
    "duration": N_("Duration"),
    "frequency_unit": N_("Unit of the frequency"),
    "trade": N_("Trade"),
    "code": N_("Code of the task"),
    "active": N_("Task in use"),
    "required": N_("Required by law, safety or the maker"),
    "last_done": N_("Last done"),
    "next_due": N_("Next due"),
    "meter": N_("Meter name"),
}
UNITS = {
    "s": N_("seconds"),
    "min": N_("minutes"),
    "h": N_("hours"),
    "d": N_("days"),
    "w": N_("weeks"),
    "mo": N_("months"),
    "y": N_("years"),
}
LAWS = {
    **fit_choices.LAWS,
    "gamma": N_("Gamma"),
    "loglogistic": N_("Log-logistic"),
    "gumbel": N_("Gumbel (smallest value)"),
}
METHODS = {**fit_choices.METHODS, "given": N_("parameters given by the user")}
RANKS = {
    "median": N_("median ranks"),
    "mean": N_("mean ranks"),
    "raw": N_("raw ranks"),
    "classes": N_("mean ranks of classes"),
}
BOUNDS = {
    "calibrated": N_("calibrated by simulation"),
    "lr": N_("likelihood ratio"),
    "fisher": N_("Fisher matrix"),
    "one-sided": N_("one-sided"),
}
PHASES = {
    "infant": N_("Early failures"),
    "random": N_("No evidence of ageing"),
    "wear_out": N_("Wear-out"),
}
TRENDS = {
    "improving": N_("Improving"),
    "worsening": N_("Worsening"),
    "none": N_("No trend"),
    "unknown": N_("Cannot be told"),
}
POLICIES = {
    "corrective": N_("Corrective"),
    "systematic": N_("Systematic preventive"),
    "conditional": N_("Condition-based"),
    "redesign": N_("Redesign"),
}
OPERATIONS = {
    "inspection": N_("Inspection"),
    "check": N_("Check"),
    "visit": N_("Visit"),
    "test": N_("Test"),
    "standard_exchange": N_("Standard exchange"),
    "overhaul": N_("Overhaul"),
    "root_cause": N_("Root-cause analysis"),
    "diagnosis": N_("Diagnosis"),
    "schedule_review": N_("Review of the schedule"),
    "design_review": N_("Design review"),
    "run_to_failure": N_("Run to failure"),
}
DEEDS = {
    "replace": N_("Replacement"),
    "repair": N_("Repair"),
    "adjust": N_("Adjustment"),
    "inspect": N_("Inspection"),
    "tend": N_("Upkeep"),
}
TRADES = {"mechanic": N_("Mechanic"), "electrician": N_("Electrician")}
DETECTIONS = {
    "visual": N_("By eye"),
    "listen": N_("By ear"),
    "touch": N_("By hand"),
    "temperature": N_("Temperature"),
    "vibration": N_("Vibration"),
    "measure": N_("Measurement"),
    "test": N_("Test"),
    "none": N_("No warning"),
}
PERFORMERS = {
    "operator": N_("Operator"),
    "technician": N_("Technician"),
    "specialist": N_("Specialist team"),
    "engineer": N_("Maintenance engineer"),
}
ANSWERS = {"yes": N_("Yes"), "no": N_("No")}
SYMBOLS = {
    "beta": "β",
    "eta": "η",
    "gamma": "γ",
    "mu": "μ",
    "sigma": "σ",
    "rate": "λ",
    "lambda": "λ",
    "shape": "k",
    "scale": "θ",
}
SCALES = {
    "four-band": N_("Four bands"),
    "five-band": N_("Five bands"),
    "rpn": N_("Scores from 1 to 10"),
}


def term(t: Translator, terms: dict[str, str], code: str | None) -> str:
    """Return the translated term for a code. An unknown code is the user's text, and is kept."""
    return t(terms[code]) if code in terms else code or ""


def answer(t: Translator, value: bool | None) -> str:
    """Return Yes or No in the reader's language, or "" for None."""
    return "" if value is None else t(ANSWERS["yes" if value else "no"])


def unit_of(t: Translator, unit: str | None) -> str:
    """Return a unit as it is shown: "h", "min", "days", the file's own word, or "" if unknown."""
    return term(t, UNITS, unit) if unit in ("d", "w", "mo", "y") else unit or ""


def in_unit(label: str, unit: str) -> str:
    """Return a label with its unit, if it has one: "MTBF (h)"."""
    return f"{label} ({unit})" if unit else label


def amount(t: Translator, value: float | None, unit: str) -> str:
    """Return a figure with its unit, if it has one: "1,426 h"."""
    text = t.format_field(value, "n")
    return f"{text}\u00a0{unit}" if unit and value is not None else text


def between(t: Translator, ends: tuple[float | None, float | None] | None, spec: str = "n") -> str:
    """Return bounds in words: "2 to 5", "at least 2", "at most 5", or "" if there is neither."""
    low, high = (None if end is None else t.format_field(end, spec) for end in ends or (None, None))
    if low and high:
        return t("{low} to {high}", low=low, high=high)
    if low:
        return t("at least {low}", low=low)
    return t("at most {high}", high=high) if high else ""

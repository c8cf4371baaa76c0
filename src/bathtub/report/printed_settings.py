"""How a printed report names a setting: in plain words, with its flag only on the last page."""

import re
from collections.abc import Mapping
from functools import cache

from bathtub.core.option_specs import N_, Option, options_in
from bathtub.core.questions import typed
from bathtub.history.log_choices import ReadChoices
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.report import terms
from bathtub.report.document import Column, Row, Table
from bathtub.report.language import Translator
from bathtub.report.remedies import Remedy

# The settings that have no control in a study, or whose control's label is unclear off its page.
NAMES = {
    "--at": N_("Mission time"),
    "--blanks": N_("Blank cells of a Nevada chart"),
    "--budget": N_("Yearly budget of hours"),
    "--by": N_("Grouping"),
    "--component-of": N_("Component by words"),
    "--crews": N_("Repair crews"),
    "--daily-rows": N_("Rows of consecutive days"),
    "--dates": N_("Order of dates"),
    "--existing": N_("Present plan"),
    "--existing-column": N_("Columns of the present plan"),
    "--existing-confirm": N_("Confirm the reading"),
    "--existing-dates": N_("Order of dates"),
    "--existing-encoding": N_("Code page"),
    "--existing-fill-down": N_("Filling of blank cells"),
    "--existing-frequency": N_("Meanings of the frequencies"),
    "--existing-headings": N_("Heading rows"),
    "--existing-sheet": N_("Sheet of the present plan"),
    "--existing-unit": N_("Unit of bare numbers"),
    "--fill-down": N_("Filling of blank cells"),
    "--format": N_("Output format"),
    "--from": N_("First day"),
    "--later-headers": N_("Headers further down"),
    "--match": N_("Match of a present task"),
    "--minor": N_("Limit of minor stops"),
    "--mixed-ages": N_("Units of mixed ages"),
    "--mode-of": N_("Mode by words"),
    "--new-at-start": N_("New at the start"),
    "--outliers": N_("Implausible values"),
    "--overlaps": N_("Overlapping stops"),
    "--register": N_("Register of assets"),
    "--routine": N_("Routine work"),
    "--shape": N_("Fixed shape β"),
    "--sheets-are": N_("Meaning of the sheets"),
    "--simulate": N_("Simulation"),
    "--stress": N_("Stresses"),
    "--swap-dates": N_("Swapped days and months"),
    "--thresholds": N_("Criticality thresholds"),
    "--to": N_("Last day"),
    "--type": N_("Work types"),
    "--unit": N_("Units of measure"),
    "--until": N_("Date of the data"),
    "--use": N_("Conditions of use"),
    "--where": N_("Filter of rows"),
    "--wordings": N_("Workbook of wordings"),
    "--zero": N_("Durations of zero"),
}
# The values that are codes, and have no label among the choices of their option.
_VALUE_WORDS = {
    "": N_("none"),
    "none": N_("turned off"),
    "keep": N_("keep as typed"),
    "exclude": N_("leave out"),
    "merge": N_("one stop"),
    "separate": N_("separate stops"),
    "unknown": N_("unknown"),
    "sure": N_("only the sure cases"),
    "seen": N_("from the first row to the last"),
    "family": N_("by family"),
    "category": N_("category"),
    "sheet": N_("sheet"),
    "date": N_("Date"),
    "hours": N_("hours"),
    "unit": N_("unit"),  # a unit of time in a log, and a machine in a table of repairs
    "csv": "CSV",
}
# In an example such as ROLE=HEADER, a word in capitals stands for what the user will type.
_PLACEHOLDER = re.compile(r"[^a-z\d]+")


@cache
def _specs() -> Mapping[str, Option]:
    settings = (*options_in(ReadChoices).values(), *options_in(StudyChoices).values())
    return {spec.name: spec for spec in settings}


def name_of(flag: str) -> str | None:
    """Return the English name of the setting that a flag gives, or None if it has no name."""
    return NAMES.get(flag) or (spec.label if (spec := _specs().get(flag)) else None)


def in_words(remedy: Remedy, t: Translator) -> str:
    """Return a setting's name and the value advised, as in: “Order of dates” (day first)."""
    name = name_of(remedy.flag)
    text = t.format_field(t(name) if name else remedy.keyword.replace("_", " "), "q")
    if not remedy.value:
        return text
    parts = [
        _value_in_words(remedy.flag, part, t)
        for part in remedy.value.split("=", 1)
        if not (remedy.is_example and _PLACEHOLDER.fullmatch(part))
    ]
    value = t("{place}: {text}", place=parts[0], text=parts[1]) if parts[1:] else "".join(parts)
    return f"{text} ({value})" if value else text


def _value_in_words(flag: str, value: str, t: Translator) -> str:
    """Return a value of an option in words. A user's own text is returned unchanged."""
    spec = _specs().get(flag)
    words = _VALUE_WORDS | (dict(spec.choices or {}) if spec and value else {})
    if flag in ("--column", "--unit", "--hours-run"):
        words = terms.ROLES | (terms.UNITS if flag == "--unit" else {}) | words
    elif flag in ("--type", "--kind-of", "--routine", "--zero"):
        words |= terms.TYPE_KINDS
    if value not in words:
        return value
    text = t(words[value])
    return text if text[:2].isupper() else text[:1].lower() + text[1:]


class PrintedSettings:
    """A speller that names settings in plain words, and remembers those that it has named."""

    def __init__(self) -> None:
        self._named: dict[Remedy, None] = {}

    def __call__(self, remedy: Remedy, lang: str) -> str:
        t = Translator(lang)
        return t("the setting {name}", name=self.name(remedy, t))

    def name(self, remedy: Remedy, t: Translator) -> str:
        """Return a setting as `in_words` does, and keep it for the last page."""
        self._named[remedy] = None
        return in_words(remedy, t)

    def tables(self, t: Translator) -> list[Table]:
        """Return the table of how each named setting is typed, or no table if none was named."""
        typed_by_name = {(in_words(remedy, t), _as_typed(remedy)) for remedy in self._named}
        rows: list[Row] = [
            list(pair) for pair in sorted(typed_by_name, key=lambda pair: pair[::-1])
        ]
        columns = [Column(t("Setting")), Column(t("To add to the command"))]
        return [Table(t("The settings that this report names"), columns, rows)] if rows else []


def _as_typed(remedy: Remedy) -> str:
    """Return an option as it is typed. Dots stand for a value that the user must choose."""
    if remedy.value:
        return typed([remedy.flag, remedy.value])
    spec = _specs().get(remedy.flag)
    takes_value = not spec.is_flag if spec else remedy.flag != "--mixed-ages"
    return f"{remedy.flag} …" if takes_value else remedy.flag

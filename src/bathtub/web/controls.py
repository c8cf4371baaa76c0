"""How the web app names an option in a sentence: by its control, never by its flag."""

from collections.abc import Iterable

from bathtub.core.option_specs import Option, options_in
from bathtub.decisions.decision_choices import MATCH
from bathtub.history.log_choices import ReadChoices
from bathtub.history.shape_choices import ShapeChoices
from bathtub.inputs.settings.study_choices import StudyChoices
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.printed_settings import NAMES
from bathtub.report.remedies import Remedy, Speller

# The values that turn a step of reshaping off. Each step has one button for that.
_STEP_OFF_VALUES = ("none", "sheet=none", "ignore", "separate")


def by_controls(on_the_page: Iterable[Option] = ()) -> Speller:
    """Return a function that names an advised option by the label of its control in the app.

    The function knows the options of a log and of a study, and the options `on_the_page`.
    """
    settings = (*options_in(ReadChoices).values(), *options_in(StudyChoices).values())
    specs = {spec.name: spec for spec in (*settings, MATCH, *on_the_page) if spec.label}

    def spell(remedy: Remedy, lang: str) -> str:
        t, spec = Translator(lang), specs.get(remedy.flag)
        if spec is None and remedy.flag.startswith("--existing"):
            page = t("the page {name:q}, in step 4", name=t("Present plan"))
            name = NAMES.get(remedy.flag) if remedy.flag != "--existing" else None
            return t("{control:q}, on {page}", control=t(name), page=page) if name else page
        if spec is None:
            setting = f"{remedy.keyword} = {remedy.value}" if remedy.value else remedy.keyword
            return t("the setting {key:q}", key=setting)
        control = t.format_field(t(spec.label or ""), "q")
        if spec.choices and remedy.value in spec.choices and remedy.value:
            return f"{control} ({t(spec.choices[remedy.value]).lower()})"
        if remedy.keyword in options_in(ShapeChoices) and remedy.value in _STEP_OFF_VALUES:
            return t.format_field(t("Undo this step"), "q")
        role = remedy.value.partition("=")[0]
        return f"{control} ({t(terms.ROLES[role])})" if role in terms.ROLES else control

    return spell

"""Making the fields of a form from the declarations of options, and reading what was typed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bathtub.core import checks, option_specs
from bathtub.core.option_specs import N_, Option
from bathtub.web.visit import Visit

LONGEST_TEXT = 2000  # A typed text is cut here, so that a pasted document cannot swell a study.
NO_COLUMN = "-"  # An empty field leaves a column to be found, so this says that there is none.
YES_OR_NO = {"yes": True, "no": False}  # the values of the macro `yes_or_no` in forms.html


@dataclass(frozen=True, slots=True)
class Field:
    """A field that sets the option `spec`. The macro `field` in forms.html draws it.

    A share is typed as a percentage, and the values of a repeated option with semicolons between.
    """

    name: str
    label: str  # translated when it is drawn
    spec: Option
    value: str = ""
    role: str | None = None  # for --column, the role whose header is typed

    @property
    def example(self) -> str:
        """The grey text that the field shows while it is empty."""
        if self.role:
            return N_("Automatic")
        return "" if self.spec.is_flag else as_typed(self.spec, self.spec.example)


def fields_of(name: str, spec: Option, value: str = "") -> list[Field]:
    """Return an option's field, or a field for each number if the option declares `parts`.

    In that case, `value` holds the numbers with commas between them.
    """
    if spec.parts is None:
        return [Field(name, spec.label or "", spec, value)]
    numbers = dict(zip(spec.parts, value.split(","), strict=False))
    return [Field(part, label, spec, numbers.get(part, "")) for part, label in spec.parts.items()]


def as_typed(spec: Option, value: object) -> str:
    """Return an option's value as a user would type it in the option's field."""
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ("; " if spec.many else ",").join(as_typed(spec, item) for item in value)
    if isinstance(value, float):
        return f"{100 * value if spec.parse is option_specs.share else value:.12g}"
    return "" if value is None or value is False else str(value)


def typed_in(visit: Visit, fields: Iterable[Field]) -> dict[str, list[str]]:
    """Return the texts that a command line would give to each option filled in, by its flag."""
    typed: dict[str, list[str]] = {}
    for field in fields:
        spec, text, label = field.spec, visit.text(field.name), visit.t(field.label)
        if spec.parts is not None:
            number = repr(checks.typed_number(label, text))
            earlier_numbers = typed.get(spec.name, [])
            typed[spec.name] = [",".join([*earlier_numbers, number])]
        elif text and field.role:
            header = "" if text == NO_COLUMN else text
            typed.setdefault(spec.name, []).append(f"{field.role}={header}")
        elif text and spec.parse is option_specs.share:
            typed[spec.name] = [repr(visit.share(field.name, label))]
        elif text and spec.many:
            typed[spec.name] = [part.strip() for part in text.split(";") if part.strip()]
        elif text:
            typed[spec.name] = [text]
    return typed

"""The fields of a form, from the options that they set."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bathtub.core import checks, option_specs
from bathtub.core.option_specs import Option
from bathtub.web.visit import Visit


@dataclass(frozen=True, slots=True)
class Field:
    """`label` is not yet translated. A share is typed as a percentage, a list with semicolons."""

    name: str
    label: str
    spec: Option
    value: str = ""

    @property
    def example(self) -> str:
        return "" if self.spec.is_flag else as_typed(self.spec, self.spec.example)


def fields_of(name: str, spec: Option, value: str = "") -> list[Field]:
    """One, or one for each of the option's numbers."""
    if spec.parts is None:
        return [Field(name, spec.label or "", spec, value)]
    parts = zip(spec.parts.items(), value.split(","), strict=False)
    return [Field(part, label, spec, own) for (part, label), own in parts]


def setting_fields(
    kind: type, keys: Iterable[str], chosen: Mapping[str, object]
) -> dict[str, Field]:
    """For those keys of a section of the settings, showing what is `chosen`."""
    specs = option_specs.options_in(kind)
    return {
        key: fields_of(key, specs[key], as_typed(specs[key], chosen.get(key)))[0] for key in keys
    }


def as_typed(spec: Option, value: object) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{key}={own}" for key, own in value.items())
    if isinstance(value, list | tuple):
        return "; ".join(map(str, value))
    if isinstance(value, float):
        return f"{100 * value if spec.parse is option_specs.share else value:.12g}"
    return str(value or "")


def typed_in(visit: Visit, fields: Iterable[Field]) -> dict[str, list[str]]:
    """What the form holds for each option that was filled in, as a command line would."""
    typed: dict[str, list[str]] = {}
    for field in fields:
        spec, text, label = field.spec, visit.text(field.name), visit.t(field.label)
        if spec.parts is not None:
            number = repr(checks.typed_number(label, text))
            typed[spec.name] = [",".join([*typed.get(spec.name, ()), number])]
        elif text and spec.parse is option_specs.share:
            typed[spec.name] = [repr(visit.share(field.name, label))]
        elif text and spec.many:
            typed[spec.name] = [part.strip() for part in text.split(";") if part.strip()]
        elif text:
            typed[spec.name] = [text]
    return typed


def settings_in(visit: Visit, fields: Mapping[str, Field]) -> dict[str, object]:
    """The value of each key, or None where its field is blank."""
    typed = typed_in(visit, fields.values())
    return {
        key: field.spec.value(typed[field.spec.name]) if field.spec.name in typed else None
        for key, field in fields.items()
    }

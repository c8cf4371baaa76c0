"""Checks of arguments, which refuse in the same words everywhere."""

import math
from collections.abc import Collection

from bathtub.core.findings import Refusal

_LARGEST = 1e60


def positive(option: str, value: float) -> float:
    """`value`, if it is finite and above zero."""
    if not finite(option, value) > 0:
        raise Refusal("not-positive", option=option, value=value)
    return within(option, value, 1 / _LARGEST, _LARGEST)


def not_negative(option: str, value: float) -> float:
    """`value`, if it is finite and zero or more."""
    if finite(option, value) < 0:
        raise Refusal("negative", option=option, value=value)
    return value


def share(option: str, value: float) -> float:
    """`value`, if it lies strictly between 0 and 1."""
    if not 0 < finite(option, value) < 1:
        raise Refusal("not-a-share", option=option, value=value)
    return value


def one_of(option: str, value: str, choices: Collection[str]) -> str:
    """`value`, if it is among `choices`."""
    if value not in choices:
        raise Refusal("bad-choice", option=option, value=value, choices=tuple(choices))
    return value


def finite(option: str, value: float) -> float:
    """`value`, if it is a number."""
    if not math.isfinite(value):
        raise Refusal("not-a-number", option=option, value=str(value))
    return within(option, value, -_LARGEST, _LARGEST)


def within(option: str, value: float, least: float, most: float) -> float:
    """`value`, if it lies where the arithmetic still holds."""
    if not least <= value <= most:
        raise Refusal("out-of-range", option=option, value=value, least=least, most=most)
    return value


def count(option: str, value: float, most: int) -> int:
    """`value`, if it is a whole number from 1 to `most`."""
    if positive(option, value) != int(value):
        raise Refusal("not-whole", option=option, value=str(value))
    if value > most:
        raise Refusal("too-large", option=option, value=value, most=most)
    return int(value)


def typed_number(name: str, typed: str) -> float:
    """A number with a decimal point or a decimal comma."""
    try:
        value = float("".join(typed.split()).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Refusal("not-a-number", option=name, value=typed)
    return value


def typed_share(name: str, typed: str) -> float:
    """A fraction: 0.9 or 90%."""
    percent = typed.strip().endswith("%")
    return share(name, typed_number(name, typed.strip().rstrip("%")) / (100 if percent else 1))

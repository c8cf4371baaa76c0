"""Checks of arguments, so that a bad value is refused in the same words everywhere.

Each check returns the value, or raises a `Refusal` that names the `option`.
"""

import math
from collections.abc import Collection

from bathtub.core.findings import Refusal

# Far above any real figure, yet a product of five such numbers still fits in a float.
_LARGEST = 1e60


def positive(option: str, value: float) -> float:
    """Return `value` if it is finite and above zero."""
    if not finite(option, value) > 0:
        raise Refusal("not-positive", option=option, value=value)
    return within(option, value, 1 / _LARGEST, _LARGEST)


def not_negative(option: str, value: float) -> float:
    """Return `value` if it is finite and zero or more."""
    if finite(option, value) < 0:
        raise Refusal("negative", option=option, value=value)
    return value


def share(option: str, value: float) -> float:
    """Return `value` if it lies strictly between 0 and 1."""
    if not 0 < finite(option, value) < 1:
        raise Refusal("not-a-share", option=option, value=value)
    return value


def one_of(option: str, value: str, choices: Collection[str]) -> str:
    """Return `value` if it is among `choices`."""
    if value not in choices:
        raise Refusal("bad-choice", option=option, value=value, choices=tuple(choices))
    return value


def finite(option: str, value: float) -> float:
    """Return `value` if it is not NaN, not infinite, and not too large to calculate with."""
    if not math.isfinite(value):
        raise Refusal("not-a-number", option=option, value=str(value))
    return within(option, value, -_LARGEST, _LARGEST)


def within(option: str, value: float, least: float, most: float) -> float:
    """Return `value` if it lies from `least` to `most`, both included."""
    if not least <= value <= most:
        raise Refusal("out-of-range", option=option, value=value, least=least, most=most)
    return value


def count(option: str, value: float, most: int) -> int:
    """Return `value` if it is a whole number from 1 to `most`."""
    if positive(option, value) != int(value):
        raise Refusal("not-whole", option=option, value=str(value))
    if value > most:
        raise Refusal("too-large", option=option, value=value, most=most)
    return int(value)


def typed_number(name: str, typed: str) -> float:
    """Return the number typed for option `name`. It may have spaces and a decimal comma."""
    try:
        value = float("".join(typed.split()).replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise Refusal("not-a-number", option=name, value=typed)
    return value


def typed_share(name: str, typed: str) -> float:
    """Return the fraction typed for option `name`, either as 0.9 or as 90%."""
    text = typed.strip()
    number = typed_number(name, text.rstrip("%"))
    return share(name, number / 100 if text.endswith("%") else number)

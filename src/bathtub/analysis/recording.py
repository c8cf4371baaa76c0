"""Make a function of the mathematics record the command that gives its result again."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from bathtub.core.origin import Origin
from bathtub.core.results import Result

Arguments = Mapping[str, Any]
"""The value of each parameter in one call, defaults included, in the order of the signature."""

P = ParamSpec("P")
R = TypeVar("R", bound=Result)


def recording(
    function: Callable[P, R], origin_for: Callable[[Arguments], Origin]
) -> Callable[P, R]:
    """Return `function`, changed so that each result carries `origin_for(arguments of the call)`.

    The new function keeps the name, the signature and the docstring of `function`. Store it under
    that same name, in the module of `origin_for`: pickle looks for it there.
    """
    signature = inspect.signature(function)

    @wraps(function)
    def with_origin(*args: P.args, **keywords: P.kwargs) -> R:
        result = function(*args, **keywords)
        call = signature.bind(*args, **keywords)
        call.apply_defaults()
        return replace(result, _origin=origin_for(call.arguments))  # type: ignore[type-var]

    with_origin.__module__ = origin_for.__module__
    return with_origin

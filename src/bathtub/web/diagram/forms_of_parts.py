"""What the editor offers for the parts of a block diagram, and for those of a fault tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from bathtub.core.option_specs import N_


@dataclass(frozen=True, slots=True)
class Input:
    """It sets the file's `key`, or the element `at` of its list. No `default` means optional."""

    key: str
    label: str
    default: Any = None
    at: int | None = None
    form: str = "number"  # or share, whole, text, flag, links

    @property
    def name(self) -> str:
        return self.key if self.at is None else f"{self.key}{self.at}"


@dataclass(frozen=True, slots=True)
class PartKind:
    """It goes by the key that marks it in the file. `more` are the inputs that stay folded."""

    label: str
    inputs: tuple[Input, ...] = ()
    more: tuple[Input, ...] = ()
    is_group: bool = False


@dataclass(frozen=True, slots=True)
class Dialect:
    """`groups` and `items` are the file's tables that hold each. The first of each kind is the
    usual.
    """

    groups: str
    items: str
    kinds: Mapping[str, PartKind]
    words: Mapping[str, str] = field(default_factory=dict)

    def usual(self, is_group: bool) -> str:
        return next(key for key, kind in self.kinds.items() if kind.is_group == is_group)


_CAUSE = (
    Input("common_cause", N_("Common cause"), form="text"),
    Input("beta", N_("Its share β"), form="share"),
)
_MTTR, _COPIES = Input("mttr", "MTTR"), Input("copies", N_("Copies"), form="whole")
_WEIBULL = (
    Input("weibull", "β", 2.0, 0),
    Input("weibull", "η", 1000.0, 1),
    Input("weibull", "γ", at=2),
)
_RATE, _MTBF = Input("rate", "λ", 0.001), Input("mtbf", "MTBF", 1000.0)
_LABEL = Input("label", N_("Description"), form="text")
_OF_A_RATE = (_MTTR, Input("test_interval", N_("Or tested every")), *_CAUSE, _LABEL)

DIALECTS = {
    "system": Dialect(
        "blocks",
        "blocks",
        {
            "reliability": PartKind(
                N_("Reliability"), (Input("reliability", "R", 0.9, form="share"),), _CAUSE
            ),
            "rate": PartKind(N_("Failure rate"), (_RATE,), (_MTTR, *_CAUSE)),
            "mtbf": PartKind("MTBF", (_MTBF,), (_MTTR, *_CAUSE)),
            "weibull": PartKind("Weibull", _WEIBULL, (_MTTR, *_CAUSE)),
            "lognormal": PartKind(
                N_("Lognormal"),
                (Input("lognormal", "μ", 7.0, 0), Input("lognormal", "σ", 0.5, 1)),
                (_MTTR,),
            ),
            "normal": PartKind(
                N_("Normal"),
                (Input("normal", "μ", 1000.0, 0), Input("normal", "σ", 200.0, 1)),
                (_MTTR,),
            ),
            "series": PartKind(N_("Series"), (_COPIES,), is_group=True),
            "parallel": PartKind(
                N_("Parallel"),
                (_COPIES, Input("at_least", N_("Needed"), form="whole")),
                is_group=True,
            ),
            "standby": PartKind(
                N_("Standby"),
                (_COPIES, Input("switch", N_("Switch works"), form="share")),
                is_group=True,
            ),
            "links": PartKind(
                N_("Network"),
                (Input("links", N_("Links, from in to out"), form="links"),),
                is_group=True,
            ),
        },
        {
            "item": N_("Block"),
            "group": N_("Group"),
            "top": N_("System"),
            "add item": N_("Add a block"),
            "add group": N_("Add a group"),
        },
    ),
    "tree": Dialect(
        "gates",
        "events",
        {
            "probability": PartKind(
                N_("Probability"),
                (Input("probability", "P", 0.01, form="share"),),
                (*_CAUSE, _LABEL),
            ),
            "rate": PartKind(N_("Failure rate"), (_RATE,), _OF_A_RATE),
            "mtbf": PartKind("MTBF", (_MTBF,), _OF_A_RATE),
            "weibull": PartKind("Weibull", _WEIBULL, (*_CAUSE, _LABEL)),
            "house": PartKind(
                N_("House event"),
                (Input("house", N_("It has occurred"), False, form="flag"),),
                (_LABEL,),
            ),
            "or": PartKind(N_("OR gate"), (), (_LABEL,), True),
            "and": PartKind(N_("AND gate"), (), (_LABEL,), True),
            "of": PartKind(
                N_("Vote"), (Input("at_least", N_("At least"), 2, form="whole"),), (_LABEL,), True
            ),
            "xor": PartKind(N_("Exclusive OR gate"), (), (_LABEL,), True),
            "not": PartKind(N_("NOT gate"), (), (_LABEL,), True),
        },
        {
            "item": N_("Event"),
            "group": N_("Gate"),
            "top": N_("Top event"),
            "add item": N_("Add an event"),
            "add group": N_("Add a gate"),
        },
    ),
}

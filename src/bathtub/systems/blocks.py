"""Blocks, and the ways of joining them."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, TypeAlias

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.core.origin import Origin
from bathtub.life.laws import Exponential, Law, Weibull

# Far beyond any diagram drawn by hand. They stop copies of copies from filling the memory, and
# nested groups from passing Python's limit on recursion.
MOST_BLOCKS = 10_000
MOST_DEPTH = 100
IN, OUT = "in", "out"


@dataclass(frozen=True, slots=True)
class Block:
    """A physical item, with a `life` law, an `mtbf` or a fixed `reliability`.

    Blocks of one name are one item. Repairs are exponential with mean `mttr`, or follow `repair`.
    Like blocks that name one `common_cause` fail together for the share `beta` of their rate.
    """

    name: str
    life: Law | None = None
    _: KW_ONLY
    mtbf: float | None = None
    reliability: float | None = None
    mttr: float | None = None
    repair: Law | None = None
    common_cause: str | None = None
    beta: float | None = None
    _origin: Origin = field(default=Origin(), repr=False, compare=False)

    def __post_init__(self) -> None:
        if sum(life is not None for life in (self.life, self.mtbf, self.reliability)) != 1:
            raise Refusal("block-needs-one-life", block=self.name)
        if self.mttr is not None and self.repair is not None:
            raise Refusal("block-keys-clash", block=self.name, keys=("mttr", "repair"))
        _check_probability(self.name, "reliability", self.reliability)
        check_cause(self.name, self.common_cause, self.beta)
        for key in ("mtbf", "mttr"):
            if getattr(self, key) is not None:
                checks.positive(f"{self.name}.{key}", getattr(self, key))


def check_cause(name: str, cause: str | None, beta: float | None) -> None:
    """Refuse unless a common cause and its share `beta` come together, with 0 < beta < 1."""
    if (cause is None) != (beta is None) or (beta is not None and not 0 < beta < 1):
        raise Refusal("bad-cause", name=name)


def split_by_cause(block: Block) -> tuple[Block, Block]:
    """Split a block in two: one for its own failures, and one for those of its common cause.

    In series, the two have exactly the reliability of the block.
    """
    assert block.common_cause is not None and block.beta is not None
    life = life_of(block)

    def with_share(name: str, share: float) -> Block:
        """Return a block of that name, with that share of the original's failure rate."""
        plain = replace(block, name=name, common_cause=None, beta=None)
        if block.reliability is not None:
            return replace(plain, reliability=block.reliability**share)
        if isinstance(life, Exponential):
            return replace(plain, life=Exponential(life.rate * share), mtbf=None)
        if isinstance(life, Weibull):
            return replace(plain, life=replace(life, eta=life.eta / share ** (1 / life.beta)))
        raise Refusal("cause-needs-law", name=block.name)

    return with_share(block.name, 1 - block.beta), with_share(block.common_cause, block.beta)


def life_of(block: Block) -> Law | None:
    """Return the block's life law, or None if the block has a fixed reliability."""
    return block.life if block.mtbf is None else Exponential(1 / block.mtbf)


def repair_of(block: Block) -> Law | None:
    """Return the law of the block's repair times, or None if it has none."""
    return block.repair if block.mttr is None else Exponential(1 / block.mttr)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group:
    """Parts joined one way. A network's `links` join positions in `parts`, "in" and "out"."""

    kind: Literal["series", "parallel", "standby", "network"]
    parts: tuple["Part", ...]
    name: str
    copies: int = 1
    at_least: int = 1
    switch: float = 1.0
    links: tuple[tuple[int | str, int | str], ...] = ()
    _origin: Origin = field(default=Origin())

    def __post_init__(self) -> None:
        if not self.parts:
            raise Refusal("empty-group", block=self.name)
        copies = checks.count(f"{self.name}.copies", self.copies, MOST_BLOCKS)
        at_least = checks.count(f"{self.name}.at_least", self.at_least, copies * len(self.parts))
        object.__setattr__(self, "copies", copies)
        object.__setattr__(self, "at_least", at_least)
        _check_probability(self.name, "switch", self.switch)

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r} of {self.copies * len(self.parts)} parts>"


Part: TypeAlias = Block | Group


def series(*parts: Part, copies: int = 1, name: str = "series") -> Group:
    """All must work. `copies` makes that many independent copies of the parts.

    >>> line = bathtub.series(bathtub.Block("belt", reliability=0.9), copies=2)
    >>> round(bathtub.evaluate_system(line).reliability, 2)
    0.81
    """
    return Group("series", parts, name, copies)


def parallel(*parts: Part, copies: int = 1, at_least: int = 1, name: str = "parallel") -> Group:
    """All run, and `at_least` must work.

    `copies` makes that many independent copies of the `parts`.

    >>> pair = bathtub.parallel(bathtub.Block("pump", reliability=0.9), copies=2)
    >>> round(bathtub.evaluate_system(pair).reliability, 2)
    0.99
    """
    return Group("parallel", parts, name, copies, at_least)


def standby(*parts: Part, copies: int = 1, switch: float = 1.0, name: str = "standby") -> Group:
    """One runs, and the others wait without ageing.

    Each changeover succeeds with chance `switch`. `copies` makes that many independent copies of
    the `parts`.

    >>> pair = bathtub.standby(bathtub.Block("pump", mtbf=1000), copies=2)
    >>> round(bathtub.evaluate_system(pair).mttf)
    2000
    """
    return Group("standby", parts, name, copies, switch=switch)


def network(links: Iterable[tuple[Part | str, Part | str]], *, name: str = "network") -> Group:
    """Undirected links between parts. It works while working parts join "in" to "out".

    `links` are pairs.

    >>> a, b = bathtub.Block("a", reliability=0.9), bathtub.Block("b", reliability=0.8)
    >>> line = bathtub.network([("in", a), (a, b), (b, "out")])
    >>> round(bathtub.evaluate_system(line).reliability, 2)
    0.72
    """
    places: dict[Part, int] = {}

    def place(end: Part | str) -> int | str:
        if isinstance(end, str):
            return checks.one_of(f"{name}.links", end, (IN, OUT))
        return places.setdefault(end, len(places))

    joined = tuple((place(first), place(second)) for first, second in links)
    return Group("network", tuple(places), name, links=joined)


def _check_probability(block: str, key: str, value: float | None) -> None:
    if value is not None and not 0 <= value <= 1:
        raise Refusal("not-a-probability", block=block, key=key, value=value)

"""A diagram or a tree as a nested list that can be edited, to and from the tables of its file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, pairwise
from typing import Any

import tomli_w

from bathtub.core.findings import Refusal
from bathtub.systems.blocks import IN, OUT
from bathtub.tables import stored_files
from bathtub.web.diagram.forms_of_parts import Dialect

MOST_ROWS = 150


@dataclass(eq=False, slots=True)
class Piece:
    """One piece may stand in several places. `keys` are its file's, but for its list of `parts`.

    A network's `links` join its parts, "in" and "out".
    """

    name: str
    kind: str
    keys: dict[str, Any] = field(default_factory=dict)
    parts: list["Piece"] = field(default_factory=list)
    links: list[tuple["Piece | str", "Piece | str"]] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Place:
    """A row of the list. `path` is like 0.2.1. `again` says that the piece has a row higher up."""

    path: str
    piece: Piece
    parent: "Place | None"
    again: bool

    @property
    def at(self) -> int:
        return int(self.path.rpartition(".")[2])

    @property
    def depth(self) -> int:
        return self.path.count(".")


class Outline:
    """The file must have been read without a refusal of its form. Unused parts are kept as they
    are.
    """

    def __init__(self, dialect: Dialect, tables: Mapping[str, Any]) -> None:
        self.dialect = dialect
        own = {**tables.get(dialect.groups, {}), **tables.get(dialect.items, {})}
        pieces = {}
        for name, table in own.items():
            kind = next(key for key in table if key in dialect.kinds)
            pieces[name] = Piece(
                name,
                kind,
                {
                    key: value
                    for key, value in table.items()
                    if key != kind or not dialect.kinds[kind].is_group
                },
            )
        for name, piece in pieces.items():
            if piece.kind == "links":
                self.link(
                    piece, [(pieces.get(a, a), pieces.get(b, b)) for a, b in own[name]["links"]]
                )
            elif dialect.kinds[piece.kind].is_group:
                piece.parts = [pieces[part] for part in own[name][piece.kind]]
        self.top = pieces[tables["top"]]
        used = {id(place.piece) for place in self.places()}
        self._unused = [piece for piece in pieces.values() if id(piece) not in used]

    def places(self) -> Iterator[Place]:
        seen: set[Piece] = set()
        stack: list[tuple[str, Piece, Place | None]] = [("0", self.top, None)]
        while stack:
            path, piece, parent = stack.pop()
            yield (place := Place(path, piece, parent, piece in seen))
            if not place.again:
                seen.add(piece)
                stack += reversed(
                    [(f"{path}.{at}", own, place) for at, own in enumerate(piece.parts)]
                )

    def named(self) -> dict[str, Piece]:
        return {piece.name: piece for piece in _under([self.top, *self._unused])}

    def is_group(self, piece: Piece) -> bool:
        return self.dialect.kinds[piece.kind].is_group

    def source(self) -> str:
        tables: dict[str, Any] = {"format": stored_files.FORMAT, "top": self.top.name}
        for name, piece in self.named().items():
            listed: list[Any] = [own.name for own in piece.parts]
            if piece.kind == "links":
                listed = [[getattr(end, "name", end) for end in link] for link in piece.links]
            table = {piece.kind: listed, **piece.keys} if self.is_group(piece) else piece.keys
            tables.setdefault(
                self.dialect.groups if self.is_group(piece) else self.dialect.items, {}
            )[name] = table
        return tomli_w.dumps(tables)

    def new(self, word: str, kind: str, numbered: bool = True) -> Piece:
        taken = {*self.named(), IN, OUT}
        names = (word if not number else f"{word} {number}" for number in count(int(numbered)))
        piece = Piece(next(name for name in names if name not in taken), kind)
        self.set_kind(piece, kind)
        return piece

    def set_kind(self, piece: Piece, kind: str) -> None:
        """It keeps what both kinds have, and takes the usual figures for the rest."""
        new = self.dialect.kinds[kind]
        if piece.parts and not new.is_group:
            raise Refusal("group-not-empty", name=piece.name)
        if kind == "links":
            ends: list[Piece | str] = [IN, *piece.parts, OUT]
            piece.links = list(pairwise(ends))
        shared = {own.key for own in (*new.inputs, *new.more)} - {"at_least"} | (
            {"repair"} if any(own.key == "mttr" for own in new.more) else set()
        )
        piece.kind, piece.keys = (
            kind,
            {key: value for key, value in piece.keys.items() if key in shared},
        )
        for own in new.inputs:
            if own.default is not None:
                piece.keys[own.key] = (
                    own.default
                    if own.at is None
                    else [*piece.keys.get(own.key, [])[: own.at], own.default]
                )

    def link(self, piece: Piece, links: list[tuple[Piece | str, Piece | str]]) -> None:
        piece.links = links
        piece.parts = list(
            dict.fromkeys(end for link in links for end in link if isinstance(end, Piece))
        )

    def rename(self, place: Place, name: str) -> None:
        """Another's name makes this that same part. On a second row of a part, a new name copies
        it.
        """
        piece, other = place.piece, self.named().get(name)
        if name in (IN, OUT):
            raise Refusal("named-twice", name=name)
        if other is None and not place.again:
            piece.name = name
        elif other is not piece:
            if (
                place.parent is None
                or (piece.parts and not place.again)
                or (other and place.parent.piece in _under([other]))
            ):
                raise Refusal("named-twice", name=name)
            other = other or Piece(
                name, piece.kind, dict(piece.keys), list(piece.parts), list(piece.links)
            )
            holder = place.parent.piece
            holder.parts[place.at] = other
            holder.links = [
                (other if a is piece else a, other if b is piece else b) for a, b in holder.links
            ]

    def move(self, place: Place, holder: Piece | None, at: int = 0) -> None:
        """To stand before what is now `at` in `holder`. With no holder, it is removed."""
        if place.parent is None or (holder and holder in _under([place.piece])):
            raise Refusal("cannot-move", name=place.piece.name)
        former = place.parent.piece
        if "links" in (former.kind, holder and holder.kind):
            raise Refusal("edit-the-links")
        former.parts.pop(place.at)
        if holder is not None:
            holder.parts.insert(at - (holder is former and place.at < at), place.piece)


def _under(pieces: list[Piece]) -> dict[Piece, None]:
    found: dict[Piece, None] = {}
    stack = pieces[::-1]
    while stack:
        if (piece := stack.pop()) not in found:
            found[piece] = None
            stack += reversed(piece.parts)
    return found

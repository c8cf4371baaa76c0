"""The editor's form: what it shows of each part, and what its fields and buttons do."""

import re
from itertools import pairwise
from typing import Any

from bathtub.core import checks
from bathtub.core.findings import Refusal
from bathtub.report.language import Translator
from bathtub.systems.blocks import IN, OUT
from bathtub.web.diagram.forms_of_parts import Input
from bathtub.web.diagram.outline import Outline, Piece, Place
from bathtub.web.visit import Visit

_LONGEST_NAME = 120


def shown(piece: Piece, field: Input, t: Translator) -> str:
    if field.form == "links":
        return "; ".join(
            " > ".join(getattr(end, "name", str(end)) for end in link) for link in piece.links
        )
    value = piece.keys.get(field.key)
    if field.at is not None:
        value = value[field.at] if isinstance(value, list) and len(value) > field.at else None
    if isinstance(value, bool) or value is None:
        return "1" if value else ""
    if isinstance(value, int | float):
        return t.with_decimal_mark(repr(value).removesuffix(".0"))
    return str(value)


def take_fields(visit: Visit, outline: Outline) -> dict[str, Place]:
    """It gives the rows as the form showed them."""
    places = {place.path: place for place in outline.places() if f"{place.path}-name" in visit.form}
    names = {path: place.piece.name for path, place in places.items()}
    for path, place in places.items():
        if not place.again:
            _take_figures(visit, outline, place)
        name = " ".join(visit.text(f"{path}-name").split())[:_LONGEST_NAME]
        if name and name != names[path]:
            outline.rename(place, name)
    return places


def _take_figures(visit: Visit, outline: Outline, place: Place) -> None:
    piece, kinds = place.piece, outline.dialect.kinds
    for field in (*kinds[piece.kind].inputs, *kinds[piece.kind].more):
        typed = visit.text(f"{place.path}-{field.name}")
        if typed == shown(piece, field, visit.t):
            continue
        label = f"{piece.name}, {visit.t(field.label)}"
        if field.form == "links":
            outline.link(piece, _links(typed, label, outline))
        elif typed or field.form == "flag":
            value = _value(field, typed, label)
            before = piece.keys.get(field.key, [])
            piece.keys[field.key] = (
                value if field.at is None else [*before[: field.at], value, *before[field.at + 1 :]]
            )
        elif field.default is not None:
            raise Refusal("missing-option", option=label)
        elif field.at is not None:
            piece.keys[field.key] = piece.keys[field.key][: field.at]
        else:
            piece.keys.pop(field.key, None)
    if (kind := visit.text(f"{place.path}-kind") or piece.kind) != piece.kind:
        outline.set_kind(piece, checks.one_of("kind", kind, kinds))


def _value(field: Input, typed: str, label: str) -> Any:
    if field.form in ("text", "flag"):
        return typed[: 4 * _LONGEST_NAME] if field.form == "text" else bool(typed)
    if field.form == "share":
        number = checks.typed_number(label, typed.rstrip("% "))
        return checks.within(label, number / 100 if typed.endswith("%") else number, 0, 1)
    number = checks.typed_number(label, typed)
    return checks.count(label, number, 10_000) if field.form == "whole" else number


def _links(typed: str, label: str, outline: Outline) -> list[tuple[Piece | str, Piece | str]]:
    """As in "in > a > out; in > b". A name that is new makes a block."""
    known: dict[str, Piece | str] = {**outline.named(), IN: IN, OUT: OUT}
    links: list[tuple[Piece | str, Piece | str]] = []
    for chain in filter(str.strip, typed.split(";")):
        names = [name.strip() for name in re.split("[>→]", chain)]
        if len(names) < 2 or not all(names):
            raise Refusal(
                "bad-form", option=label, value=chain.strip(), form="in > A > out; in > B > out"
            )
        for name in names:
            if name not in known:
                known[name] = outline.new(name, outline.dialect.usual(False), numbered=False)
        links += pairwise(known[name] for name in names)
    return links


def act(visit: Visit, outline: Outline, places: dict[str, Place]) -> Piece | None:
    """What a button, or a drop, asks for. It gives the part that should then have the focus."""
    action, *paths = visit.text("do").split() or [""]
    if not paths or not set(paths) <= places.keys():
        return None
    place, dialect = places[paths[0]], outline.dialect
    if action in ("item", "group"):
        piece = outline.new(visit.t(dialect.words[action]), dialect.usual(action == "group"))
        if action == "group":
            # Groups mostly alternate, as a parallel pair within a series does.
            others = [
                key
                for key, kind in dialect.kinds.items()
                if kind.is_group and key != place.piece.kind
            ]
            outline.set_kind(piece, others[0])
        add_to(outline, place.piece, piece)
        if action == "group":
            for _ in range(2):
                piece.parts.append(
                    outline.new(visit.t(dialect.words["item"]), dialect.usual(False))
                )
        return piece
    if (parent := place.parent) is None:
        return None
    holder, at = parent.piece, place.at
    if action == "remove":
        outline.move(place, None)
        return holder
    if action in ("up", "down"):
        outline.move(place, holder, max(at - 1, 0) if action == "up" else at + 2)
    elif action == "in" and (group := group_before(outline, place)):
        outline.move(place, group, len(group.parts))
    elif action == "out" and parent.parent:
        outline.move(place, parent.parent.piece, parent.at + 1)
    elif action in ("into", "before") and len(paths) == 2 and paths[0] != paths[1]:
        target = places[paths[1]]
        if action == "into" and outline.is_group(target.piece):
            outline.move(place, target.piece, len(target.piece.parts))
        elif target.parent:
            outline.move(place, target.parent.piece, target.at)
    return place.piece


def add_to(outline: Outline, holder: Piece, piece: Piece) -> None:
    if holder.kind == "links" or not outline.is_group(holder):
        raise (
            Refusal("edit-the-links")
            if holder.kind == "links"
            else Refusal("cannot-move", name=piece.name)
        )
    holder.parts.append(piece)


def group_before(outline: Outline, place: Place) -> Piece | None:
    """The nearest group above it in the same list, into which it can be moved."""
    earlier = place.parent.piece.parts[: place.at] if place.parent else []
    return next(
        (own for own in reversed(earlier) if outline.is_group(own) and own.kind != "links"), None
    )

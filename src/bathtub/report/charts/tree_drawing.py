"""Drawing a fault tree with the symbols of IEC 61025. What does not fit goes behind a transfer."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from bathtub.core.arrays import Array
from bathtub.report.charts.style import BLUE, GREY, INK, RED, label
from bathtub.report.language import Translator
from bathtub.systems.tree import Tree

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_COLUMNS, _MOST_ROWS = 9, 6
_ROW, _BOX_WIDTH, _BOX_HEIGHT, _SYMBOL = 1.12, 0.92, 0.44, 0.17


@dataclass(slots=True)
class Branch:
    """`symbol` is a kind of gate, or event, house, transfer, or more: inputs that are not drawn."""

    name: str
    text: str
    symbol: str
    note: str = ""
    inputs: list["Branch"] = field(default_factory=list)

    @property
    def columns(self) -> int:
        return sum(own.columns for own in self.inputs) or 1

    @property
    def rows(self) -> int:
        return 1 + max((own.rows for own in self.inputs), default=0)

    def transfers(self) -> list[str]:
        inside = (name for own in self.inputs for name in own.transfers())
        return [self.name] if self.symbol == "transfer" else list(inside)


def lay_out(tree: Tree, top: str, opened: set[str], t: Translator) -> Branch:
    """Level by level, while there is room. `opened` gains the gates that are drawn in full."""

    def closed(name: str) -> Branch:
        if name in tree.gates:
            return Branch(name, tree.gates[name].label or name, "transfer")
        event = tree.events[name]
        if event.house is not None:
            return Branch(name, event.label or name, "house", str(int(event.house)))
        return Branch(name, event.label or name, "event", "β" if event.common_cause else "")

    root = closed(top)
    queue = [(root, 1)]
    for branch, row in queue:
        if branch.symbol != "transfer" or branch.name in opened or row == _MOST_ROWS:
            continue
        gate = tree.gates[branch.name]
        if branch is not root and root.columns + len(gate.inputs) - 1 > _MOST_COLUMNS:
            continue
        opened.add(branch.name)
        shown = (
            gate.inputs if len(gate.inputs) <= _MOST_COLUMNS else gate.inputs[: _MOST_COLUMNS - 1]
        )
        branch.symbol, branch.inputs = gate.kind, list(map(closed, shown))
        branch.note = f"{gate.needed}/{len(gate.inputs)}" if gate.kind == "at_least" else ""
        if left := len(gate.inputs) - len(shown):
            branch.inputs.append(Branch("", t("{n} more", n=left), "more"))
        queue += [(own, row + 1) for own in branch.inputs]
    return root


def _scale(root: Branch) -> float:
    return min(7.0 / (root.columns + 0.2), 1.0)


def size_of(root: Branch) -> tuple[float, float]:
    return 7.0, root.rows * _ROW * _scale(root)


def draw(canvas: "Figure", root: Branch, marked: Collection[str]) -> None:
    canvas.set_layout_engine("none")
    ax = canvas.add_axes((0, 0, 1, 1))
    ax.set_axis_off()
    _branch(ax, root, 0.0, 0.0, marked, 7.5 * _scale(root))
    span = 7.0 / _scale(root)
    ax.set(
        xlim=((root.columns - span) / 2, (root.columns + span) / 2),
        ylim=(0.1 - root.rows * _ROW, 0.1),
    )


def _branch(
    ax: "Axes", branch: Branch, left: float, top: float, marked: Collection[str], size: float
) -> float:
    """It gives the middle of its box."""
    places, bus = [], top - _ROW + 0.12
    for own in branch.inputs:
        places.append(_branch(ax, own, left, top - _ROW, marked, size))
        left += own.columns
    x = (places[0] + places[-1]) / 2 if places else left + 0.5
    y = top - _BOX_HEIGHT - 0.08 - _SYMBOL
    wires = [[(x, top - _BOX_HEIGHT), (x, y)]] if branch.symbol != "more" else []
    wires += [[(x, y), (x, bus), (place, bus), (place, top - _ROW)] for place in places]
    for wire in wires:
        ax.plot(*np.transpose(wire), color=GREY, linewidth=1, zorder=1)
    face, edge = ("#f8d7d3", RED) if branch.name in marked else ("#e6eff7", BLUE)
    across, down = (
        x + _BOX_WIDTH / 2 * np.array([-1, 1, 1, -1]),
        top - _BOX_HEIGHT * np.array([0, 0, 1, 1]),
    )
    ax.fill(
        across,
        down,
        facecolor=face,
        edgecolor=edge,
        linestyle="--" if branch.symbol == "more" else "-",
        zorder=2,
    )
    ax.text(
        x,
        top - _BOX_HEIGHT / 2,
        label(branch.text, 14, 3),
        ha="center",
        va="center",
        size=size,
        linespacing=1.0,
        zorder=3,
    )
    for outline in _symbol(branch.symbol):
        ax.fill(
            x + _SYMBOL * outline[0],
            y + _SYMBOL * outline[1],
            facecolor="white",
            edgecolor=INK,
            zorder=2,
        )
    ax.text(x, y - 0.01, branch.note, ha="center", va="center", size=0.9 * size, zorder=3)
    return x


def _symbol(kind: str) -> list[Array]:
    """Closed outlines, as rows of x and y from −1 to 1."""
    turn, side = np.linspace(0, 2 * np.pi, 41), np.linspace(-1, 1, 21)
    circle, hollow = np.array([np.cos(turn), np.sin(turn)]), -1 + 0.4 * (1 - side**2)
    pointed = np.array([[*side, *side[::-1]], [*(-1 + 2 * (1 - np.abs(side)) ** 0.45), *hollow]])
    triangle = np.array([[-1, 1, 0], [-1, -1, 1]])
    symbols = {
        "event": [circle],
        "and": [np.hstack([circle[:, :21], [[-1, 1], [-1, -1]]])],
        "or": [pointed],
        "at_least": [pointed * [[1.15], [1]]],
        "xor": [pointed, np.array([[*side, *side[::-1]], [*(hollow - 0.3), *(hollow - 0.3)]])],
        "not": [triangle * [[0.85], [0.7]] - [[0], [0.3]], 0.28 * circle + [[0], [0.68]]],
        "house": [np.array([[-1, 1, 1, 0, -1], [-1, -1, 0.3, 1, 0.3]])],
        "transfer": [triangle],
    }
    return symbols.get(kind, [])

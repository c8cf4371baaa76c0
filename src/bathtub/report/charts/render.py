"""A figure of a document, as SVG or PNG."""

import io
import logging
import re
import threading
import warnings
from typing import Any, Literal

from bathtub.report.charts.style import GREY, INK, LIGHT
from bathtub.report.document import Figure

# Matplotlib's settings are global, and the web app draws from several threads.
_DRAWING = threading.Lock()
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.color": INK,
    "font.size": 8.5,
    "font.family": "DejaVu Sans",
    "svg.fonttype": "none",
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": LIGHT,
    "grid.linewidth": 0.5,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.linewidth": 1.6,
    "legend.frameon": False,
    "legend.fontsize": 8,
}
_FONTS = "font-family: 'DejaVu Sans', Verdana, sans-serif"


def render(figure: Figure, kind: Literal["svg", "png"], salt: str = "") -> bytes:
    """Return the picture of a figure. `salt` keeps apart the ids of several SVGs in one page."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib
    import numpy as np
    from matplotlib.figure import Figure as Canvas

    stream = io.BytesIO()
    settings = {**_SETTINGS, "svg.hashsalt": f"{figure.name}{salt}"}
    with (
        _DRAWING,
        matplotlib.rc_context(settings),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        # A glyph that the font lacks, or a layout too tight for a long label, is no fault of the
        # user's.
        warnings.simplefilter("ignore", UserWarning)
        canvas = Canvas(figure.size, layout="constrained")
        figure.draw(canvas)
        no_metadata = dict.fromkeys(
            ("Date", "Creator", "Format", "Type") if kind == "svg" else ["Software"]
        )
        canvas.savefig(stream, format=kind, dpi=220, metadata=no_metadata)
    if kind == "png":
        return stream.getvalue()
    return _for_a_page(stream.getvalue().decode()).encode()


def _for_a_page(text: str) -> str:
    """Return an SVG fit to stand inside an HTML page: compact, and with no style sheet."""
    text = re.sub(
        r"<!--.*?-->|<style.*?</style>|(?<=<g) id=\"[^\"]*\"",
        "",
        text[text.index("<svg") :],
        flags=re.S,
    )
    text = text.replace("font-family: 'DejaVu Sans'", _FONTS)
    text = re.sub(r">\s+<", "><", text)
    return text.replace("<svg ", '<svg stroke-linejoin="round" ', 1)

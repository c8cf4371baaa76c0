"""Drafting an FMECA from a log."""

import os
from collections.abc import Sequence

from bathtub.core.option_specs import words_for
from bathtub.core.origin import with_options
from bathtub.decisions.fmeca.fmeca_draft import draft
from bathtub.decisions.fmeca.scales import FOUR_BAND
from bathtub.decisions.fmeca.worksheet import Fmeca
from bathtub.history.log import Log
from bathtub.inputs.fmeca.scale_file import find_scale


def draft_fmeca(
    log: Log,
    *,
    scale: str | os.PathLike[str] | None = None,
    thresholds: Sequence[float] = (),
    previous: Fmeca | None = None,
) -> Fmeca:
    """Return an FMECA with a row for each component and failure mode in a log.

    Like assets are pooled, and safety and detection are left blank. The rows of a `previous` FMECA
    are kept with all that people typed, beside what the log now says. `scale` and `thresholds` are
    as for `read_fmeca`.

    >>> log = bathtub.read_log("compressor_bcl406.csv")
    >>> sum(item.record.failures for item in bathtub.draft_fmeca(log).items)
    18
    """
    keep_scale = previous is not None and scale is None and not len(thresholds)
    chosen_scale = (
        previous.scale
        if previous and keep_scale
        else find_scale(scale or FOUR_BAND.name, thresholds)
    )
    drafted = draft(log, chosen_scale, previous)
    return with_options(drafted, words_for({"scale": scale, "thresholds": thresholds}))

"""Finding an FMECA scale by its name, or reading one from a file."""

import os
from collections.abc import Sequence
from typing import Any

from bathtub.core.findings import Refusal
from bathtub.decisions.fmeca.scales import (
    FOUR_BAND,
    POLICIES,
    RPN,
    SCALES,
    Band,
    Scale,
    is_rising,
    with_thresholds,
)
from bathtub.tables import stored_files
from bathtub.tables.read_tables import name_of, read_bytes

# Far above any real scale. A higher top score is a slip.
_HIGHEST_TOP = 100


def find_scale(scale: str | os.PathLike[str], thresholds: Sequence[float] = ()) -> Scale:
    """Return the built-in scale with this name, or the scale in this TOML file.

    `thresholds` are the criticalities at which the second and each later band begin.
    """
    if str(scale) in SCALES:
        chosen = SCALES[str(scale)]
    elif str(scale).lower().endswith(".toml"):
        name = name_of(scale)
        chosen = scale_from(
            stored_files.parse_toml(read_bytes(scale, stored_files.TOML_BYTES), name), name
        )
    else:
        raise Refusal(
            "bad-choice", option="--scale", value=str(scale), choices=(*SCALES, "FILE.toml")
        )
    return with_thresholds(chosen, thresholds)


def scale_from(data: dict[str, Any], name: str) -> Scale:
    """Return the scale that the keys of a scale file describe, or refuse the file `name`.

    A scale that goes up to 4 or 10 takes any missing limits from the built-in scale of that size.
    """
    for table, kind in [(data, Scale), *((band, Band) for band in data.get("bands") or ())]:
        if isinstance(table, dict) and (unknown := set(table) - set(kind.__dataclass_fields__)):  # type: ignore[attr-defined]
            raise Refusal("unknown-key", file=name, key=min(unknown))
    usual = {4: FOUR_BAND, 10: RPN}.get(data.get("top") if isinstance(data.get("top"), int) else 0)  # type: ignore[arg-type]
    limits = {
        f"{key}_limits": getattr(usual, f"{key}_limits", ()) for key in ("occurrence", "severity")
    }
    scale = stored_files.convert({"name": name, **limits, **data}, Scale, name)
    valid_by_key = {
        "top": 2 <= scale.top <= _HIGHEST_TOP,
        "factors": scale.factors in (2, 3),
        "bands.start": bool(scale.bands) and is_rising([band.start for band in scale.bands]),
        "bands.policy": all(band.policy in POLICIES for band in scale.bands),
        **{
            key: len(values) in (0, scale.top - 1) and is_rising(values)
            for key in limits
            for values in [getattr(scale, key)]
        },
    }
    for key, is_valid in valid_by_key.items():
        if not is_valid:
            raise Refusal("bad-value", file=name, key=key)
    return scale

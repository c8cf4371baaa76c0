"""The keywords of reading a log, each with its option. Help imports this, so it stays light."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Annotated

from bathtub.core import option_specs
from bathtub.core.option_specs import N_, flag, option, pairs
from bathtub.history.shape_choices import ShapeChoices
from bathtub.tables.table_choices import Dates, TableChoices

_NEW = N_("The assets were new when the window opened.")


class ReadChoices(ShapeChoices, TableChoices, total=False):
    """The keywords of `Recipe`, as the public functions take them."""

    confirm: Annotated[
        bool | None,
        flag(
            "--confirm",
            N_("Accept the reading as it stands with the other options."),
            label=N_("Confirm the reading"),
        ),
    ]
    where: Annotated[
        Sequence[str],
        option(
            "--where",
            "HEADER=VALUE",
            N_("Keep only these rows. != leaves rows out. ~ and !~ look for words in the cell."),
            many=True,
            example=["Site=A"],
            label=N_("Filter"),
        ),
    ]
    assets: Annotated[
        Sequence[str],
        option(
            "--asset",
            "NAME",
            N_("Keep only this asset."),
            many=True,
            example=["P1"],
            label=N_("Asset"),
        ),
    ]
    start: Annotated[
        str | dt.date | None,
        option(
            "--from", "DATE", N_("Start of the window."), example="2025-01-01", label=N_("From")
        ),
    ]
    end: Annotated[
        str | dt.date | None,
        option(
            "--to",
            "DATE",
            N_("End of the window. A bare date includes that day."),
            example="2025-12-31",
            label=N_("To"),
        ),
    ]
    calendar: Annotated[
        str | None,
        option(
            "--calendar",
            "HOURS",
            N_('Opening hours, such as "mon-fri 06:00-22:00".'),
            example=N_("mon-fri 06:00-22:00"),
            label=N_("Opening hours"),
        ),
    ]
    closed: Annotated[
        Sequence[str],
        option(
            "--closed",
            "DAYS",
            N_("Closed days: a date, FROM..TO, or a country's holidays, such as FR."),
            many=True,
            example=["FR", "2025-08-04..2025-08-22"],
            label=N_("Closed days"),
        ),
    ]
    period: Annotated[
        float | None,
        option(
            "--period",
            "HOURS",
            N_("Hours covered by the log, stops included."),
            option_specs.positive,
            example=8760,
            label=N_("Hours covered"),
        ),
    ]
    timezone: Annotated[
        str | None,
        option(
            "--timezone",
            "ZONE",
            N_("Time zone, such as Europe/Paris, for clock changes."),
            example="Europe/Paris",
            label=N_("Time zone"),
        ),
    ]
    new_at_start: Annotated[bool, flag("--new-at-start", _NEW, label=_NEW)]
    dates: Dates
    units: Annotated[
        Mapping[str, str],
        pairs(
            "--unit",
            "ROLE=UNIT",
            N_("Unit of a duration: s, min, h, d, w, mo or y."),
            example={"downtime": "min"},
            label=N_("File and units"),
        ),
    ]
    types: Annotated[
        Mapping[str, str],
        pairs(
            "--type",
            "CODE=KIND",
            N_("What a work type is: failure, planned, external or none. * is all the others."),
            example={"PM02": "planned"},
            label=N_("Which work types are failures?"),
        ),
    ]
    kind_of: Annotated[
        Mapping[str, str],
        pairs(
            "--kind-of",
            "[HEADER~]WORDS=KIND",
            N_("The kind of any row that holds these words, in one column or in any."),
            example={"Cause~cleaning": "planned"},
            label=N_("Kind of work by words"),
        ),
    ]
    minor: Annotated[
        float | None,
        option(
            "--minor",
            "MINUTES",
            N_("A stop shorter than this is minor, and no failure."),
            option_specs.not_negative,
            example=5,
            label=N_("Minor stops are under (min)"),
        ),
    ]
    merge: Annotated[
        Mapping[str, str],
        pairs(
            "--merge",
            "OLD=NEW",
            N_("Read one label as another."),
            example={"P-1": "P1"},
            label=N_("Labels to merge"),
        ),
    ]
    outliers: Annotated[
        str | None,
        option(
            "--outliers",
            "exclude|keep",
            N_("What to do with stray dates and stops that are far too long."),
            example="keep",
        ),
    ]
    overlaps: Annotated[
        str | None,
        option(
            "--overlaps",
            "merge|separate",
            N_("Whether failures that overlap on a machine are one or several."),
            example="merge",
        ),
    ]
    open_orders: Annotated[
        str | None,
        option(
            "--open-orders",
            "end|keep",
            N_("Whether a stop ends at the next failure, if the machine goes on failing as usual."),
            example="keep",
            label=N_("Orders left open"),
            choices={
                "": N_("Automatic"),
                "end": N_("End at the next failure"),
                "keep": N_("Keep as typed"),
            },
        ),
    ]
    register: Annotated[
        str | None,
        option(
            "--register",
            "SHEET|FILE",
            N_("The asset register: a sheet of the workbook, or a file."),
            example="machines.xlsx",
        ),
    ]
    zero: Annotated[
        str | None,
        option(
            "--zero",
            "none|unknown",
            N_("Whether a duration of zero is no stop, or was not filled in."),
            example="none",
        ),
    ]
    free_text: Annotated[
        str | None,
        option(
            "--free-text",
            "read|keep",
            N_("Draw components and modes from the wordings, or keep these as typed."),
            example="keep",
            label=N_("Free text"),
            choices={
                "": N_("Automatic"),
                "read": N_("Draw labels from it"),
                "keep": N_("Keep it as typed"),
            },
        ),
    ]
    component_of: Annotated[
        Mapping[str, str],
        pairs(
            "--component-of",
            "WORDS=LABEL",
            N_("The component of any wording that holds these words."),
            example={"slew motor": "Slew motor"},
        ),
    ]
    mode_of: Annotated[
        Mapping[str, str],
        pairs(
            "--mode-of",
            "WORDS=LABEL",
            N_("The failure mode of any wording that holds these words."),
            example={"weeping": "Leak"},
        ),
    ]
    wordings: Annotated[
        str | None,
        option(
            "--wordings",
            "FILE",
            N_("A workbook of wordings that you have corrected."),
            example="wordings.xlsx",
        ),
    ]
    routine: Annotated[
        str | None,
        option(
            "--routine",
            "sure|planned|failure",
            N_("Checks and greasings in the wordings: planned if sure, always planned, or never."),
            example="planned",
        ),
    ]
    presence: Annotated[
        str | None,
        option(
            "--presence",
            "seen|always",
            N_("Whether a machine that plainly arrives or leaves is watched only while seen."),
            example="always",
            label=N_("Machines that come or go"),
            choices={"": N_("Automatic"), "always": N_("Always there")},
        ),
    ]
    rework: Annotated[
        float | None,
        option(
            "--rework",
            "HOURS",
            N_("A new call on a part within these hours of its repair is rework (72)."),
            option_specs.not_negative,
            example=72,
            label=N_("Rework within (h)"),
        ),
    ]
    family: Annotated[
        Mapping[str, str],
        pairs(
            "--family",
            "ASSET=NAME",
            N_("Pool like machines under a name. * stands for any text, and no name for alone."),
            example={"P-*": "Pumps"},
            label=N_("Like machines"),
        ),
    ]
    strict: Annotated[
        bool, flag("--strict", N_("Refuse a cell that cannot be read, instead of reporting it."))
    ]
    keep: Sequence[str]

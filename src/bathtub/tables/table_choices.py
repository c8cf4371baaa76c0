"""The keywords that say how to read any table, each with its command-line option."""

from collections.abc import Mapping
from typing import Annotated, TypedDict

from bathtub.core import option_specs
from bathtub.core.option_specs import N_, option, pairs

Dates = Annotated[
    str | None,
    option(
        "--dates",
        "dmy|mdy|ymd",
        N_("The order in dates: day first (dmy), month first (mdy) or year first (ymd)."),
        option_specs.choice("dmy", "mdy", "ymd"),
        example="dmy",
        label=N_("Dates"),
        choices={
            "": N_("Automatic"),
            "dmy": N_("The day comes first"),
            "mdy": N_("The month comes first"),
            "ymd": N_("The year comes first"),
        },
    ),
]


class TableChoices(TypedDict, total=False):
    """How to read any table. `columns` maps a role to a header, or to "" for none."""

    sheet: Annotated[
        str | None,
        option(
            "--sheet",
            "NAME",
            N_("The sheet of the workbook to read."),
            example="2025",
            label=N_("Sheet"),
        ),
    ]
    columns: Annotated[
        Mapping[str, str],
        pairs(
            "--column",
            "ROLE=HEADER",
            N_(
                "Say which column has a role, as in asset=Machine. With no HEADER, no column has "
                "that role."
            ),
            example={"asset": "Machine"},
            label=N_("Columns"),
        ),
    ]
    decimal: Annotated[
        str | None,
        option(
            "--decimal",
            "comma|point",
            N_("The decimal mark."),
            option_specs.choice("comma", "point"),
            example="comma",
            label=N_("Decimal mark"),
            choices={"": N_("Automatic"), "comma": "1,5", "point": "1.5"},
        ),
    ]
    encoding: Annotated[
        str | None,
        option(
            "--encoding",
            "NAME",
            N_("The character encoding of a text file, such as cp1252."),
            example="cp1252",
            label=N_("Code page"),
        ),
    ]

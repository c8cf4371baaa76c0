"""The keywords that reshape a log's table, each with its option."""

from collections.abc import Mapping, Sequence
from typing import Annotated, TypedDict

from bathtub.core.option_specs import N_, option, pairs


class ShapeChoices(TypedDict, total=False):
    """The steps of a `Recipe`, in the order in which they are taken."""

    block: Annotated[
        Sequence[str],
        option(
            "--block",
            "[SHEET!]D3:K",
            N_(
                "Read only this block of cells. D3:K means columns D to K, with the header in row "
                "3."
            ),
            many=True,
            example=["D3:K"],
            label=N_("Block of cells to read"),
        ),
    ]
    later_headers: Annotated[
        str | None,
        option(
            "--later-headers",
            "follow|ignore",
            N_(
                "If a new header row appears partway down the table, use it (follow) or read it "
                "as data (ignore)."
            ),
            example="follow",
            label=N_("A header further down"),
            choices={"": N_("Automatic"), "follow": N_("Follow it"), "ignore": N_("It is data")},
        ),
    ]
    same_columns: Annotated[
        Mapping[str, str],
        pairs(
            "--same-column",
            "OTHER=HEADER",
            N_(
                "Read the column OTHER as the column HEADER, when sheets or files name it "
                "differently."
            ),
            example={"Equipment": "Machine"},
            label=N_("One column under two headers"),
        ),
    ]
    sheets_are: Annotated[
        str | None,
        option(
            "--sheets-are",
            "machines|periods",
            N_("Each sheet or file holds one machine (machines) or one period (periods)."),
            example="periods",
            label=N_("Each sheet or file is"),
            choices={"": N_("Automatic"), "machines": N_("A machine"), "periods": N_("A period")},
        ),
    ]
    unpivot: Annotated[
        str | None,
        option(
            "--unpivot",
            "C:T/3|B:M|dates",
            N_(
                "Turn columns into rows: columns C to T in groups of three (C:T/3), each column "
                "from B to M (B:M), or each column headed by a date (dates)."
            ),
            example="C:T/3",
            label=N_("Columns to turn into rows"),
        ),
    ]
    swap_dates: Annotated[
        Sequence[str],
        option(
            "--swap-dates",
            "HEADER",
            N_("A column in which Excel swapped the day and the month."),
            many=True,
            example=["Date"],
            label=N_("Day and month swapped by Excel in"),
        ),
    ]
    correct: Annotated[
        Sequence[str],
        option(
            "--correct",
            "ROW:HEADER=VALUE",
            N_("Correct the value of one cell. Your file is not changed."),
            many=True,
            example=["12:Machine=P1"],
            label=N_("Corrections"),
        ),
    ]
    leave_out: Annotated[
        Sequence[str],
        option(
            "--leave-out",
            "ROW",
            N_("Leave out a row, or a range of rows such as 12-15."),
            many=True,
            example=["12"],
            label=N_("Corrections"),
        ),
    ]
    fill_down: Annotated[
        Sequence[str],
        option(
            "--fill-down",
            "HEADER",
            N_("A column whose blank cells repeat the cell above."),
            many=True,
            example=["Date"],
            label=N_("Blank cells repeat the one above in"),
        ),
    ]
    daily_rows: Annotated[
        str | None,
        option(
            "--daily-rows",
            "join|separate",
            N_(
                "A row with no count of failures continues the machine's stop of the day before "
                "(join), or does not (separate)."
            ),
            example="join",
            label=N_("Rows of days that follow each other"),
            choices={
                "": N_("Automatic"),
                "join": N_("Continue one stop"),
                "separate": N_("Are separate stops"),
            },
        ),
    ]
    hours_run: Annotated[
        Mapping[str, str],
        pairs(
            "--hours-run",
            "sheet=NAME",
            N_(
                "The sheet that gives the machines' running hours. Repeat the option with asset=, "
                "date= or hours= to name its columns."
            ),
            example={"sheet": "Hours"},
            label=N_("Sheet of hours run"),
        ),
    ]

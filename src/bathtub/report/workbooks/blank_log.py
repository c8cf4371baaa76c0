"""A blank log, for people who keep none yet."""

from bathtub.core.option_specs import N_
from bathtub.report.writers.book import HEADER, TITLE, WRAPPED, Book

# The drop-down and the check of dates cover this many rows: years of a log kept by hand.
_ROWS = 5000
# Excel's number for a day of 1949. A smaller number is a time or a duration, and not a date.
_EARLIEST_DAY = 18_000
_START_COLUMN, _END_COLUMN, _TYPE_COLUMN = 1, 2, 3
# Each column's header, and the advice on filling it in.
_COLUMNS = (
    (N_("Asset"), N_("The machine. Always write its name the same way.")),
    (N_("Start of the stop"), N_("The date and the time at which the machine stopped.")),
    (N_("End of the stop"), N_("The date and the time at which the machine could run again.")),
    (N_("Work type"), N_("Only corrective stops count as failures.")),
    (
        N_("Component"),
        N_("The part that failed or was replaced. This column is needed to detect wear-out."),
    ),
    (N_("Failure mode"), N_("What was seen, in a few words: leak, seizure, breakage.")),
    (N_("Cause"), N_("Why it happened, if that is known.")),
    (N_("Action"), N_("What was done.")),
    (N_("Waiting time (h)"), N_("Hours spent waiting for parts, staff or a permit. Optional.")),
    (N_("Cost"), N_("Parts and labour. Optional.")),
)


def blank_log(lang: str) -> bytes:
    """Return a workbook with an empty log, and a sheet that says how to fill it in."""
    book = Book(lang)
    t = book.t
    sheet, guide = book.sheet(t("Log")), book.sheet(t("How to fill it in"))
    book.put(guide, 0, 0, t("One row for each stop"), **TITLE)
    guide.set_column(0, 0, 24)
    guide.set_column(1, 1, 90)
    for column, (header, advice) in enumerate(_COLUMNS):
        book.put(sheet, 0, column, t(header), **HEADER)
        is_date = column in (_START_COLUMN, _END_COLUMN)
        style = book.format(num_format=book.date_format("datetime")) if is_date else None
        sheet.set_column(column, column, 22, style)
        book.put(guide, column + 2, 0, t(header), bold=True)
        book.put(guide, column + 2, 1, t(advice), **WRAPPED)
    sheet.freeze_panes(1, 0)
    kinds = [t("Corrective"), t("Preventive"), t("External")]
    sheet.data_validation(
        1, _TYPE_COLUMN, _ROWS, _TYPE_COLUMN, {"validate": "list", "source": kinds}
    )
    date_check = {
        "validate": "decimal",
        "criteria": ">",
        "value": _EARLIEST_DAY,
        "error_message": t("Type a date and a time."),
    }
    sheet.data_validation(1, _START_COLUMN, _ROWS, _END_COLUMN, date_check)
    return book.close()

"""A blank log, for people who keep none yet."""

from bathtub.core.option_specs import N_
from bathtub.report.writers.book import HEADER, TITLE, WRAPPED, Book

_ROWS = 5000
_COLUMNS = (
    (N_("Asset"), N_("The machine. Always write its name the same way.")),
    (N_("Start of the stop"), N_("The date and the time at which it stopped.")),
    (N_("End of the stop"), N_("The date and the time at which it could run again.")),
    (N_("Work type"), N_("Only corrective stops count as failures.")),
    (N_("Component"), N_("The part that failed or was replaced. This is what shows wear-out.")),
    (N_("Failure mode"), N_("What was seen, in a few words: leak, seizure, breakage.")),
    (N_("Cause"), N_("Why it happened, if that is known.")),
    (N_("Action"), N_("What was done.")),
    (N_("Waiting time (h)"), N_("Hours spent waiting for parts, staff or a permit. Optional.")),
    (N_("Cost"), N_("Parts and labour. Optional.")),
)


def blank_log(lang: str) -> bytes:
    book = Book(lang)
    t = book.t
    sheet, guide = book.sheet(t("Log")), book.sheet(t("How to fill it in"))
    book.put(guide, 0, 0, t("One row for each stop"), **TITLE)
    guide.set_column(0, 0, 24)
    guide.set_column(1, 1, 90)
    for at, (header, advice) in enumerate(_COLUMNS):
        book.put(sheet, 0, at, t(header), **HEADER)
        sheet.set_column(
            at,
            at,
            22,
            book.format(num_format=book.date_format("datetime")) if at in (1, 2) else None,
        )
        book.put(guide, at + 2, 0, t(header), bold=True)
        book.put(guide, at + 2, 1, t(advice), **WRAPPED)
    sheet.freeze_panes(1, 0)
    kinds = [t("Corrective"), t("Preventive"), t("External")]
    sheet.data_validation(1, 3, _ROWS, 3, {"validate": "list", "source": kinds})
    dated = {
        "validate": "decimal",
        "criteria": ">",
        "value": 18_000,
        "error_message": t("Type a date and a time."),
    }
    sheet.data_validation(1, 1, _ROWS, 2, dated)
    return book.close()

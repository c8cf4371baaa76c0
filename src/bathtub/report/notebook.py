"""How a log shows itself in a notebook."""

from html import escape

from bathtub.core.option_specs import N_
from bathtub.history.log import Log, as_read_of
from bathtub.report.builders import lang_of
from bathtub.report.language import Translator
from bathtub.report.sections.common.opening_section import choices_table
from bathtub.report.sections.common.reading_section import live_line

_STATES = {
    "sure": N_("The file was read with no guesswork."),
    "confirmed": N_("This reading is confirmed."),
    "proposed": N_("This reading is not confirmed. Check it, then add confirm=True."),
}


def reading_as_html(log: Log) -> str:
    """Return HTML that says how the log was read, with its open questions and its choices."""
    t, read = Translator(lang_of(log)), as_read_of(log)
    table = choices_table(read, t)
    lines = [
        *([read.implausible.message(t.lang)] if read.implausible else []),
        t("{place}: {text}", place=log.source.name, text=live_line(log, t)),
        t(_STATES[log.reading.state]),
        *(question.message(t.lang) for question in log.questions),
    ]
    rows = [
        "".join(f"<th>{escape(column.header)}</th>" for column in table.columns),
        *("".join(f"<td>{escape(text)}</td>" for text in row) for row in table.texts(t)),
    ]
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    return f"{paragraphs}<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"

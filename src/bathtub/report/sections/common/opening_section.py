"""What every verdict on a file opens with, how it was read, and ends with, its questions."""

import re
from collections.abc import Sequence

from bathtub.core.as_read import AsRead
from bathtub.core.option_specs import N_
from bathtub.core.proposals import WorkCode
from bathtub.core.questions import Question, typed
from bathtub.core.results import workings
from bathtub.history.log import Log, as_read_of
from bathtub.report import terms
from bathtub.report.document import Block, Column, Paragraph, Row, Table
from bathtub.report.language import Translator

_LONGEST_SAMPLE, _CODES_SHOWN = 24, 4
_ROLE_WORDS = {
    "asset": N_("machine"),
    "start": N_("start"),
    "end": N_("end"),
    "downtime": N_("length of the stop"),
    "ttr": N_("repair time"),
    "tbf": N_("running time"),
    "meter": N_("meter"),
    "count": N_("number of failures"),
    "type": N_("work type"),
    "state": N_("state of the machine"),
    "stopped": N_("whether it stopped"),
    "outcome": N_("failed or suspended"),
}


def of_log(log: Log, t: Translator) -> list[Block]:
    stops = workings(log).stops.count
    merged = len(workings(log).stops.members.entries) - stops
    counts = t(
        "{rows} of {file}: {stops} on {assets}, with {failures}.",
        rows=t.plural("{n:d} row", "{n:d} rows", log.rows),
        file=_file(as_read_of(log), t),
        stops=t.plural("{n:d} stop", "{n:d} stops", stops),
        assets=t.plural("{n:d} asset", "{n:d} assets", len(log.assets)),
        failures=t.plural("{n:d} failure", "{n:d} failures", log.failures),
    )
    if merged:
        counts += " " + t.plural(
            "{n:d} row repeats, touches or overlaps another, and was merged into its stop.",
            "{n:d} rows repeat, touch or overlap others, and were merged into their stops.",
            merged,
        )
    parts = [
        _role_of_log(log, role, t)
        for role in _ROLE_WORDS
        if {role, f"{role}_time"} & {*log.columns}
    ]
    if (text := workings(log).text) is not None:
        drawn = [_lower(t(terms.ROLES[role])) for role in text.labels]
        parts.append(
            t(
                "{roles:list} drawn from the text of {headers:qlist}",
                roles=drawn,
                headers=text.columns,
            )
        )
    if "asset" not in log.columns:
        parts.insert(0, t("no machine is named"))
    if not {"downtime", "ttr", "end", "end_time", "restart", "state"} & {*log.columns}:
        parts.append(t("nothing gives the length of a stop"))
    return _opening(counts, parts, as_read_of(log), t)


def of_table(read: AsRead, t: Translator) -> list[Block]:
    rows = t.plural("{n:d} row", "{n:d} rows", read.rows)
    counts = t("{rows} of {file}.", rows=rows, file=_file(read, t))
    parts = [
        t("{role} from {header:q}", role=_lower(terms.term(t, terms.ROLES, role)), header=header)
        for role, header in read.columns.items()
        if role in terms.ROLES
    ]
    if conditions := [
        header for role, header in read.columns.items() if role.startswith("condition ")
    ]:
        parts.append(t("conditions from {headers:qlist}", headers=conditions))
    if read.unread:
        parts.append(t("{headers:qlist} not used", headers=read.unread))
    return _opening(counts, parts, read, t)


def _opening(counts: str, columns: Sequence[str], read: AsRead, t: Translator) -> list[Block]:
    """A result that is hard to believe says so before all else."""
    blocks: list[Block] = []
    if read.implausible is not None:
        lead = t("These figures are hard to believe.")
        blocks.append(Paragraph(read.implausible.message(t.lang), lead, "bad"))
    blocks.append(Paragraph(counts, t("What was read.")))
    if read.reading is not None and read.reading.state == "proposed":
        text = t(
            "Bathtub has proposed the choices below, and the figures are only as right as they "
            "are. Check them against your file, then confirm them: {use:--confirm}."
        )
        blocks.append(Paragraph(text, t("This reading is not confirmed."), "caution"))
        blocks.append(choices_table(read, t))
    elif columns:
        listed = t("; ").join(columns)
        blocks.append(Paragraph(f"{listed[:1].upper()}{listed[1:]}.", t("From which columns.")))
    return blocks + provisional(read.questions, t)


def choices_table(read: AsRead, t: Translator) -> Table:
    """The five main choices, and the other roles that move the figures."""
    assert read.reading is not None
    rows: list[Row] = []
    for role, (used, *_) in read.reading.candidates.items():
        headers = [*used.columns, *filter(None, [read.columns.get(f"{role}_time")])]
        shown = " + ".join(headers) if " - " not in used.header else used.header
        if role in read.units and headers:
            unit = terms.term(t, terms.UNITS, read.units[role])
            shown = t("{text}, in {unit}", text=shown, unit=unit)
        examples = " | ".join(sample[:_LONGEST_SAMPLE] for sample in used.samples)
        if role == "type" and read.reading.codes:
            examples = _codes_by_kind(read.reading.codes, t)
        rows.append([t(terms.ROLES[role]), shown or t("none"), examples])
    rows += [
        [t(terms.ROLES[role]), read.columns[role], ""]
        for role in _ROLE_WORDS
        if role in read.columns and role not in read.reading.candidates
    ]
    columns = [Column(t("Choice")), Column(t("Column")), Column(t("Examples"))]
    return Table(t("How the file is read"), columns, rows)


def _codes_by_kind(codes: Sequence[WorkCode], t: Translator) -> str:
    parts = []
    for kind, name in terms.TYPE_KINDS.items():
        values = [code.value[:_LONGEST_SAMPLE] for code in codes if code.kind == kind]
        listed = ", ".join(values[:_CODES_SHOWN]) + "…" * (len(values) > _CODES_SHOWN)
        parts += [t("{place}: {text}", place=t(name), text=listed)] if values else []
    return " | ".join(parts)


def provisional(questions: Sequence[Question], t: Translator) -> list[Block]:
    if not questions:
        return []
    text = t.plural(
        "One question on the reading is open, and its answer changes the figures. Its first "
        "choice was used.",
        "{n} questions on the reading are open, and their answers change the figures. The first "
        "choice of each was used.",
        len(questions),
    )
    return [Paragraph(text, t("These figures are provisional."), "caution")]


def question_table(question: Question, t: Translator) -> Table:
    rows: list[Row] = [[choice.label(t.lang), typed(choice.options)] for choice in question.choices]
    columns = [Column(t("Answer")), Column(t("Option to add"))]
    return Table(question.message(t.lang), columns, rows, sheet=t("Questions"), listed=True)


def _file(read: AsRead, t: Translator) -> str:
    if read.source.sheet is None:
        return read.source.name
    return t("{name} (sheet {sheet:q})", name=read.source.name, sheet=read.source.sheet)


def _role_of_log(log: Log, role: str, t: Translator) -> str:
    headers = [log.columns[name] for name in (role, f"{role}_time") if name in log.columns]
    text = t("{role} from {headers:qlist}", role=t(_ROLE_WORDS[role]), headers=headers)
    unit = workings(log).recipe.units.get(role)
    return (
        t("{text}, in {unit}", text=text, unit=terms.term(t, terms.UNITS, unit)) if unit else text
    )


def _lower(term: str) -> str:
    return term[:1].lower() + term[1:] if re.match(r"\w[^A-Z]", term) else term

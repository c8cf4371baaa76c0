"""The wording of the findings and refusals from reading the plant's own task list."""

from bathtub.core.option_specs import N_
from bathtub.report import terms
from bathtub.report.language import Translator
from bathtub.report.wording import Messages, Values
from bathtub.report.wording.plan.work_order_messages import frequency_name

WHY_UNREAD = {
    "ambiguous": N_("it has several meanings"),
    "zero": N_("an interval cannot be zero"),
    "no-unit": N_("it has no unit"),
    "uneven": N_("it is not a whole number of days, weeks or months"),
    "unscheduled": N_("it gives no fixed interval"),
    "too-long": N_("it is longer than a century"),
    "unknown": N_("it is not a known or likely frequency"),
}


def _not_a_task_list(t: Translator, values: Values) -> str:
    if values["role"] == "task":
        return t(
            "No column of tasks was found among {headers:qlist}. Name it: "
            "{use:--existing-column task=HEADER}.",
            **values,
        )
    return t(
        "No column among {headers:qlist} says how often the tasks are done, so this may not be a "
        "task list. If one does, name it: {use:--existing-column frequency=HEADER}.",
        **values,
    )


def _frequency_unread(t: Translator, values: Values) -> str:
    return t(
        "In the task list, the frequency {value:q} is not read, because {reason} ({rows:rows}). "
        "Those tasks get no dates and no workload. Say what it means: "
        "{use:--existing-frequency WORDING=MEANING}.",
        reason=t(WHY_UNREAD[values["why"]]),
        **values,
    )


def _bad_meaning(t: Translator, values: Values) -> str:
    return t(
        "{value:q} cannot be the meaning of {wording:q}, because {reason}. Write it like “2 "
        "months”, “500 h” or “500 h or 3 months”.",
        reason=t(WHY_UNREAD[values["why"]]),
        **values,
    )


def _several_frequencies(t: Translator, values: Values) -> str:
    if values["why"] == "zero":
        return t(
            "In the task list, a zero stands beside another interval, as in {value:q} "
            "({rows:rows}). The zero is taken as an empty cell. Correct the file if it is not.",
            **values,
        )
    if values["why"] == "meters":
        return t(
            "In the task list, some tasks go by two meters, as in {value:q} ({rows:rows}). A task "
            "can follow only one, so they get no dates. Keep one column: "
            "{use:--existing-column frequency=HEADER}.",
            **values,
        )
    return t(
        "In the task list, some tasks have two intervals of the same kind, as in {value:q} "
        "({rows:rows}). The shortest is used, since it comes first. If a column holds something "
        "else, name the right ones: {use:--existing-column frequency=HEADER}.",
        **values,
    )


def _frequency_letters(t: Translator, values: Values) -> str:
    return t(
        "In the task list, the other letters show that {meanings:list}. To change that: "
        "{use:--existing-frequency WORDING=MEANING}.",
        meanings=[
            t(
                "{letter:q} means {meaning}",
                letter=wording.text,
                meaning=frequency_name(wording.recurrence.every, t).lower(),
            )
            for wording in values["letters"]
        ],
    )


def _task_headings(t: Translator, values: Values) -> str:
    kinds = {
        "asset": N_("the machine"),
        "component": N_("the component"),
        "frequency": N_("the frequency"),
    }
    return t(
        "In the task list, headings such as {value:q} are taken to give {kind} of the tasks below "
        "them ({rows:rows}). To change that: {use:--existing-headings asset|component|none}.",
        kind=t(kinds[values["role"]]),
        **values,
    )


def _unconfirmed(t: Translator, values: Values) -> str:
    columns = [
        f"{t.format_field(header, 'q')} ({t(terms.TASK_LIST_ROLES[role]).lower()})"
        for role, header in values["columns"].items()
    ]
    return t(
        "Nobody has confirmed how the task list was read. The columns used are {columns}. If one "
        "is wrong, use {use:--existing-column ROLE=HEADER}. If all are right, use "
        "{use:--existing-confirm}.",
        columns=", ".join(columns),
    )


def _sheets_chosen(t: Translator, values: Values) -> str:
    if values["others"]:
        return t(
            "The task list is read from {read:qlist}, and not from {others:qlist}. To read other "
            "sheets: {use:--existing-sheet NAME}.",
            **values,
        )
    return t(
        "The sheets {read:qlist} are read as one task list. If one is a copy of another, choose "
        "the sheets: {use:--existing-sheet NAME}.",
        **values,
    )


MESSAGES: Messages = {
    "task-list-as-log": N_(
        "This is a list of tasks, not a log of failures: it says how often each task is done "
        "({headers:qlist}). Start from the log of failures, then give this file as the present "
        "plan: {use:--existing FILE}. If it is a log after all, name one of its columns: "
        "{use:--column ROLE=HEADER}."
    ),
    "no-task-list-sent": N_("No file was sent. Choose the file of the task list first."),
    "not-a-task-list": _not_a_task_list,
    "task-list-too-long": N_(
        "A task list can have at most {most:d} rows. Check that this file is not a log."
    ),
    "bad-frequency-meaning": _bad_meaning,
    "frequency-unread": _frequency_unread,
    "frequencies-unread": N_(
        "In the task list, more frequencies are not read: {texts:qlist} ({rows:rows}). Those "
        "tasks get no dates and no workload. Say what each means: "
        "{use:--existing-frequency WORDING=MEANING}."
    ),
    "frequency-unit": N_(
        "In the task list, some frequencies are numbers with no unit: {texts:qlist} "
        "({rows:rows}). Those tasks get no dates and no workload. Give the unit: "
        "{use:--existing-unit frequency=UNIT}."
    ),
    "frequency-letters": _frequency_letters,
    "several-frequencies": _several_frequencies,
    "no-task-frequency": N_(
        "In the task list, some tasks have no frequency ({rows:rows}). They get no dates and no "
        "workload. Fill in the cells, or say that a blank repeats the cell above: "
        "{use:--existing-fill-down frequency}."
    ),
    "existing-unconfirmed": _unconfirmed,
    "number-as-unit": N_(
        "In the task list, {column:q} holds a number in place of a unit ({rows:rows}). Those rows "
        "may lack a cell, so that a duration stands one column too early. The number is not "
        "counted in the workload. If it is a duration, add this column to the durations: "
        "{remedy:option}."
    ),
    "frequency-column-unread": N_(
        "In the task list, {column:q} may also say how often the tasks are done, and is not read. "
        "If it does, add it to the frequencies: {remedy:option}."
    ),
    "no-task-machine": N_(
        "In the task list, some tasks have nothing in {column:q} ({rows:rows}). Fill in the cells, "
        "or say that a blank repeats the cell above: {use:--existing-fill-down asset}."
    ),
    "task-totals": N_("In the task list, rows of totals are left out ({rows:rows})."),
    "crew-column-unread": N_(
        "In the task list, {column:q} seems to give the number of people for each task. It is not "
        "counted, so the workload is not in man-hours unless the durations are. To get man-hours, "
        "multiply the durations by it in your file."
    ),
    "task-duration-merged": N_(
        "In the task list, some cells of {column:q} are merged over several tasks ({rows:rows}). "
        "Each is counted once, and shared equally. If each task takes that long, split the cells."
    ),
    "task-duration-unit": N_(
        "In the task list, the durations in {column:q} have no unit, so they are not counted "
        "({rows:rows}). Give the unit: {use:--existing-unit duration=UNIT}."
    ),
    "task-cell-unread": N_(
        "In the task list, some cells of {column:q} cannot be read, such as {value:q} "
        "({rows:rows}). They count as empty. Correct them, or choose another column: "
        "{use:--existing-column ROLE=HEADER}."
    ),
    "task-date-order": N_(
        "In the task list, dates such as {value:q} in {column:q} may have the day or the month "
        "first, so they are not used ({rows:rows}). Say which: {use:--existing-dates dmy|mdy}."
    ),
    "task-headings": _task_headings,
    "task-cells-filled": N_(
        "In the task list, blank cells of {column:q} are taken to repeat the cell above "
        "({rows:rows}). To change that: {use:--existing-fill-down ROLES}."
    ),
    "rows-without-task": N_(
        "In the task list, some rows have nothing in {column:q}, and are left out ({rows:rows}). "
        "If they are tasks, fill in the cells or choose another column: "
        "{use:--existing-column task=HEADER}."
    ),
    "task-sheets-chosen": _sheets_chosen,
    "sheets-are-machines": N_(
        "In the task list, each sheet is taken to be a machine: {names:qlist}. If a column names "
        "the machines, choose it: {use:--existing-column asset=HEADER}."
    ),
}

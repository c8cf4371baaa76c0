"""The steps of `--ask` that confirm how a file is read: its sheets, columns, units and codes."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bathtub.cli.terminal import print_error
from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.proposals import Candidate, ReadingState, Sheet, WorkCode
from bathtub.core.questions import Keywords
from bathtub.report.language import Translator

_UNITS = ("s", "min", "h", "d")
# These three keep each list short, and each choice on about one line of a terminal.
_CANDIDATES_SHOWN_FIRST = 3
_HEADERS_SHOWN = 5
_LONGEST_SAMPLE = 30


def typed_line(prompt: str) -> str:
    """Print a prompt, and return the line typed. Raise EOFError if the input has ended."""
    print_error(prompt)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def typed_number(prompt: str, count: int) -> int | None:
    """Ask until the user types a number from 1 to `count`. Return None for an empty line."""
    while line := typed_line(prompt):
        if line.isdecimal() and 1 <= int(line) <= count:
            return int(line)
    return None


@dataclass
class ReadingQuestions:
    """Asks the user about each part of a proposed reading, once each.

    Every `_ask_` method returns the keywords that the answer sets, or None to keep the proposal.
    """

    t: Translator
    asked: set[str] = field(default_factory=set)  # the subjects already shown to the user

    def next_answer(
        self, result: object | None, refusal: Refusal | None, keywords: Keywords
    ) -> Keywords | None:
        """Ask until an answer sets some keywords, and return them. Return None when all is asked.

        Reading the file with `keywords` gave either `result` or `refusal`.
        """
        source = origin_of(result).read
        if refusal:
            reading = refusal.reading
        elif source:
            reading = source.reading
        else:
            return None
        # Once begun, the questions go on to the end, even if the answers have settled the reading.
        if reading is None or (reading.state != "proposed" and not self.asked):
            return None
        if refusal is not None and self._first_time(refusal.message()):
            print_error(refusal.message(self.t.lang))
        units = dict(source.units) if source else {}
        for answer in self._answers(reading, units, keywords):
            if answer:
                return answer
        if result is not None and self._first_time("confirm"):
            return self._ask_to_confirm(result)
        return None

    def _first_time(self, subject: str) -> bool:
        """Record a subject as asked, and return whether it had not been asked before."""
        is_new = subject not in self.asked
        self.asked.add(subject)
        return is_new

    def _answers(
        self, reading: ReadingState, units: dict[str, str], keywords: Keywords
    ) -> Iterator[Keywords | None]:
        """Ask about each choice that `keywords` leave open, and yield each answer.

        `units` holds the unit proposed for each role that is a duration.
        """
        if reading.sheets and not keywords.get("sheet") and self._first_time("sheet"):
            yield self._ask_sheets(reading.sheets)

        stated_columns = keywords.get("columns") or {}
        for role, candidates in reading.candidates.items():
            if role not in stated_columns and self._first_time(role):
                yield self._ask_column(role, candidates)

        stated_units = keywords.get("units") or {}
        for role in sorted(units.keys() - {"clock", *stated_units}):
            if units[role] in _UNITS and self._first_time(f"unit of {role}"):
                yield self._ask_unit(role, units[role])

        stated_types = keywords.get("types") or {}
        if "*" not in stated_types:
            open_codes = [code for code in reading.codes if code.value not in stated_types]
            # Another column of work types has other codes, and so makes a new subject.
            subject = " ".join(sorted(code.value for code in reading.codes))
            if open_codes and self._first_time(subject):
                yield self._ask_codes(open_codes)

    def _ask_sheets(self, sheets: Sequence[Sheet]) -> Keywords | None:
        """Ask which sheets to read. The user may type several numbers."""
        t = self.t
        lines = []
        for sheet in sheets:
            star = "*" if sheet.is_read else ""
            rows = t.plural("{n:d} row", "{n:d} rows", sheet.rows)
            lines.append(f"{star}{sheet.name} ({rows}): {_joined(sheet.headers[:_HEADERS_SHOWN])}")
        _print_choices(
            t("Which sheets hold the data? A star marks each sheet that is read now."), lines
        )
        name_by_number = {str(number): sheet.name for number, sheet in enumerate(sheets, 1)}
        prompt = t("Type the numbers of the sheets, or press Enter to change nothing:")
        while line := typed_line(prompt):
            numbers = line.replace(",", " ").split()
            if all(number in name_by_number for number in numbers):
                return {"sheet": " + ".join(name_by_number[number] for number in numbers)}
        return None

    def _ask_column(self, role: str, candidates: Sequence[Candidate]) -> Keywords | None:
        """Ask which column has a role. Show the best candidates first, and all on request."""
        from bathtub.report import terms

        t = self.t
        question = t("Which column should be read as {role:q}?", role=t(terms.ROLES[role]))
        shown = candidates[:_CANDIDATES_SHOWN_FIRST]
        while True:
            lines = [
                f"{column.header}: {_joined(column.samples)}" if column.header else t("none")
                for column in shown
            ]
            if len(shown) < len(candidates):
                lines.append(t("another column, or none"))
            number = self._choose(question, lines)
            if number is None or number == 1:
                return None
            if number <= len(shown):
                return {"columns": {role: shown[number - 1].header}}
            shown = candidates

    def _ask_unit(self, role: str, proposed: str) -> Keywords | None:
        """Ask for the unit of a duration, with the proposed unit first in the list."""
        from bathtub.report import terms

        t = self.t
        units = sorted(_UNITS, key=lambda unit: unit != proposed)
        question = t("In what unit is {column:q}?", column=t(terms.ROLES[role]))
        number = self._choose(question, [t(terms.UNITS[unit]) for unit in units])
        return {"units": {role: units[number - 1]}} if number else None

    def _ask_codes(self, codes: Sequence[WorkCode]) -> Keywords | None:
        """Ask for the kind of each work code. An answer such as 3* also sets all later codes."""
        from bathtub.report import terms

        t = self.t
        _print_choices(t("What is each code?"), [t(name) for name in terms.TYPE_KINDS.values()])
        print_error(
            t(
                "Type a number, or press Enter to keep the kind in brackets. Add a star, as in "
                "3*, to give the same answer for all the remaining codes."
            )
        )
        kind_by_number = {str(number): kind for number, kind in enumerate(terms.TYPE_KINDS, 1)}
        types: dict[str, str] = {}
        for position, code in enumerate(codes):
            rows = t.plural("{n:d} row", "{n:d} rows", code.rows)
            proposed = t(terms.TYPE_KINDS[code.kind])
            prompt = f"{code.value} ({rows}) {_joined(code.samples)} [{proposed}]"
            line = typed_line(prompt)
            while line.removesuffix("*") not in ("", *kind_by_number):
                line = typed_line(prompt)
            for_all_remaining = line.endswith("*")
            if number := line.removesuffix("*"):
                for answered in codes[position:] if for_all_remaining else [code]:
                    types[answered.value] = kind_by_number[number]
            if for_all_remaining:
                break
        return {"types": types} if types else None

    def _ask_to_confirm(self, result: object) -> Keywords | None:
        """Show the main figures and anything implausible, then ask the user to confirm."""
        from bathtub.history.log import Log
        from bathtub.report.sections.common.reading_section import live_line

        t = self.t
        source = origin_of(result).read
        print_error("")
        if source is not None and source.implausible is not None:
            print_error(source.implausible.message(t.lang))
        if isinstance(result, Log):
            print_error(live_line(result, t))
        says_no = self._choose(t("Confirm this reading?"), [t("Yes"), t("No")]) == 2
        return None if says_no else {"confirm": True}

    def _choose(self, question: str, choices: Sequence[str]) -> int | None:
        """Ask a question. Return the number chosen, from 1, or None for an empty line."""
        t = self.t
        _print_choices(question, choices)
        return typed_number(t("Type a number, or press Enter for the first choice:"), len(choices))


def _print_choices(question: str, choices: Sequence[str]) -> None:
    print_error("")
    print_error(question)
    for number, choice in enumerate(choices, 1):
        print_error(f"  {number}. {choice}")


def _joined(samples: Sequence[str]) -> str:
    """Return the texts of some cells on one line, each cut short."""
    return " | ".join(sample[:_LONGEST_SAMPLE] for sample in samples)

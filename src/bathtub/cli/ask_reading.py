"""The confirming screen in a terminal: the sheet, the main columns, their unit, the codes."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from bathtub.cli.terminal import print_error
from bathtub.core.findings import Refusal
from bathtub.core.origin import origin_of
from bathtub.core.proposals import Candidate, ReadingState, Sheet, WorkCode
from bathtub.core.questions import Keywords
from bathtub.report.language import Translator

_BEST = 3
_UNITS = ("s", "min", "h", "d")
_LONGEST_SAMPLE = 30


def typed_line(prompt: str) -> str:
    print_error(prompt)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def typed_number(prompt: str, count: int) -> int | None:
    """A number from 1 to `count`, or None for an empty line. Anything else is asked again."""
    while line := typed_line(prompt):
        if line.isdecimal() and 1 <= int(line) <= count:
            return int(line)
    return None


@dataclass
class Walk:
    """It remembers which choices it has put, so that each is put once."""

    t: Translator
    put: set[str] = field(default_factory=set)

    def next_answer(
        self, result: object | None, refusal: Refusal | None, keywords: Keywords
    ) -> Keywords | None:
        """The keywords of the next choice that changes the reading, or None when all are put."""
        read = origin_of(result).read
        reading = refusal.reading if refusal else read.reading if read else None
        # Once begun, the walk goes to its end, even if its answers have settled the reading.
        if reading is None or (reading.state != "proposed" and not self.put):
            return None
        if refusal is not None and self._is_new(refusal.message()):
            print_error(refusal.message(self.t.lang))
        answers = self._answers(reading, dict(read.units) if read else {}, keywords)
        if answer := next(filter(None, answers), None):
            return answer
        return self._confirm(result) if result is not None and self._is_new("confirm") else None

    def _is_new(self, subject: str) -> bool:
        is_new = subject not in self.put
        self.put.add(subject)
        return is_new

    def _answers(
        self, reading: ReadingState, units: dict[str, str], keywords: Keywords
    ) -> Iterator[Keywords | None]:
        """Each choice that the owner has not stated, in turn. None keeps what was proposed."""
        if reading.sheets and not keywords.get("sheet") and self._is_new("sheet"):
            yield self._sheet(reading.sheets)
        for role, candidates in reading.candidates.items():
            if role not in (keywords.get("columns") or {}) and self._is_new(role):
                yield self._column(role, candidates)
        for role in sorted(units.keys() - {"clock", *(keywords.get("units") or {})}):
            if units[role] in _UNITS and self._is_new(f"unit of {role}"):
                yield self._unit(role, units[role])
        stated = keywords.get("types") or {}
        codes = [code for code in reading.codes if code.value not in stated and "*" not in stated]
        if codes and self._is_new(" ".join(sorted(code.value for code in reading.codes))):
            yield self._codes(codes)

    def _sheet(self, sheets: Sequence[Sheet]) -> Keywords | None:
        t = self.t
        self._list(
            t("Which sheets hold the data? Those with a star are read now."),
            [
                f"{'*' * sheet.is_read}{sheet.name} "
                f"({t.plural('{n:d} row', '{n:d} rows', sheet.rows)}): {_joined(sheet.headers[:5])}"
                for sheet in sheets
            ],
        )
        numbers = {str(number): sheet.name for number, sheet in enumerate(sheets, 1)}
        while line := typed_line(t("Type their numbers, or nothing to keep this:")):
            if all(word in numbers for word in line.replace(",", " ").split()):
                return {"sheet": " + ".join(numbers[w] for w in line.replace(",", " ").split())}
        return None

    def _column(self, role: str, candidates: Sequence[Candidate]) -> Keywords | None:
        from bathtub.report import terms

        t, shown = self.t, candidates[:_BEST]
        while True:
            self._list(
                t("Which column should be read as {role:q}?", role=t(terms.ROLES[role])),
                [
                    *(
                        f"{c.header}: {_joined(c.samples)}" if c.header else t("none")
                        for c in shown
                    ),
                    *([t("another column, or none")] if len(shown) < len(candidates) else []),
                ],
            )
            count = min(len(shown) + 1, len(candidates))
            number = typed_number(t("Type a number, or nothing to keep the first:"), count)
            if number is None or number <= len(shown):
                return (
                    None
                    if number in (None, 1)
                    else {"columns": {role: shown[(number or 1) - 1].header}}
                )
            shown = candidates

    def _unit(self, role: str, proposed: str) -> Keywords | None:
        from bathtub.report import terms

        t, units = self.t, sorted(_UNITS, key=lambda unit: unit != proposed)
        question = t("In what unit is {column:q}?", column=t(terms.ROLES[role]))
        self._list(question, [t(terms.UNITS[unit]) for unit in units])
        number = typed_number(t("Type a number, or nothing to keep the first:"), len(units))
        return {"units": {role: units[number - 1]}} if number else None

    def _codes(self, codes: Sequence[WorkCode]) -> Keywords | None:
        """A number followed by * also goes to all the codes after it."""
        from bathtub.report import terms

        t, kinds, types = self.t, list(terms.TYPE_KINDS), dict[str, str]()
        self._list(t("What is each code?"), [t(name) for name in terms.TYPE_KINDS.values()])
        print_error(
            t("Type a number, or nothing to keep the kind shown. 3* sets all the others to 3.")
        )
        for at, code in enumerate(codes):
            rows = t.plural("{n:d} row", "{n:d} rows", code.rows)
            prompt = (
                f"{code.value} ({rows}) {_joined(code.samples)} [{t(terms.TYPE_KINDS[code.kind])}]"
            )
            while (line := typed_line(prompt)).removesuffix("*") not in ("", "1", "2", "3", "4"):
                pass
            if number := line.removesuffix("*"):
                for own in codes[at:] if line.endswith("*") else [code]:
                    types[own.value] = kinds[int(number) - 1]
            if line.endswith("*"):
                break
        return {"types": types} if types else None

    def _confirm(self, result: object) -> Keywords | None:
        from bathtub.history.log import Log
        from bathtub.report.sections.common.reading_section import live_line

        t, read = self.t, origin_of(result).read
        print_error("")
        if read is not None and read.implausible is not None:
            print_error(read.implausible.message(t.lang))
        if isinstance(result, Log):
            print_error(live_line(result, t))
        self._list(t("Confirm this reading?"), [t("Yes"), t("No")])
        number = typed_number(t("Type a number, or nothing to keep the first:"), 2)
        return None if number == 2 else {"confirm": True}

    @staticmethod
    def _list(question: str, choices: Sequence[str]) -> None:
        print_error("")
        print_error(question)
        for number, choice in enumerate(choices, 1):
            print_error(f"  {number}. {choice}")


def _joined(samples: Sequence[str]) -> str:
    return " | ".join(sample[:_LONGEST_SAMPLE] for sample in samples)

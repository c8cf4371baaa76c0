"""Help screens, in the user's language."""

from collections.abc import Iterable, Mapping, Sequence

from rich.table import Table
from rich.text import Text

from bathtub.cli.terminal import console
from bathtub.core.option_specs import Option
from bathtub.report.language import Translator


def print_commands(commands: Mapping[str, str], t: Translator) -> None:
    _print(
        t("Bathtub turns a failure log into a reliability study and a maintenance plan."),
        t("Usage: {line}", line="bathtub COMMAND [OPTIONS]"),
        ((name, t(line)) for name, line in commands.items()),
    )
    console().print(t("Add --help after a command for its options. To start, try: bathtub demo"))


def print_options(name: str, summary: str, declared: Sequence[Option], t: Translator) -> None:
    arguments = [spec.name for spec in declared if spec.is_argument]
    _print(
        t(summary),
        t("Usage: {line}", line=" ".join(["bathtub", name, *arguments, "[OPTIONS]"])),
        (
            (spec.name if spec.name in arguments else f"{spec.name} {spec.metavar}", t(spec.help))
            for spec in declared
        ),
    )


def _print(summary: str, usage: str, rows: Iterable[tuple[str, str]]) -> None:
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", max_width=32, overflow="fold")
    table.add_column(overflow="fold")
    for name, line in rows:
        table.add_row(Text(name), Text(line))
    console().print(summary, "", Text(usage, "bold"), "", table, "", sep="\n")

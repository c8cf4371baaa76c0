"""Help screens, in the user's language."""

from collections.abc import Iterable, Mapping, Sequence

from rich.table import Table
from rich.text import Text

from bathtub.cli.terminal import console, glued, print_glued
from bathtub.core.option_specs import Option
from bathtub.report.language import Translator


def print_commands(commands: Mapping[str, str], t: Translator) -> None:
    """Print the main help screen. `commands` maps each name to its summary, in English."""
    _print_screen(
        t("Bathtub turns a failure log into a reliability study and a maintenance plan."),
        t("Usage: {line}", line="bathtub COMMAND [OPTIONS]"),
        ((name, t(summary)) for name, summary in commands.items()),
    )
    console().print(t("Add --help after a command for its options. To start, try: bathtub demo"))


def print_options(name: str, summary: str, declared: Sequence[Option], t: Translator) -> None:
    """Print the help screen of one command."""
    arguments = [spec.name for spec in declared if spec.is_argument]
    _print_screen(
        t(summary),
        t("Usage: {line}", line=" ".join(["bathtub", name, *arguments, "[OPTIONS]"])),
        (
            (spec.name if spec.name in arguments else f"{spec.name} {spec.metavar}", t(spec.help))
            for spec in declared
        ),
    )


def _print_screen(summary: str, usage: str, rows: Iterable[tuple[str, str]]) -> None:
    """Print a help screen. Each row is (a command or an option, its line of help)."""
    table = Table(box=None, show_header=False)
    table.add_column(style="cyan", max_width=32, overflow="fold")
    table.add_column(overflow="fold")
    for name, line in rows:
        table.add_row(Text(name), Text(glued(line)))
    out = console()
    out.print(summary, "", Text(usage, "bold"), "", sep="\n")
    print_glued(out, table)
    out.print()

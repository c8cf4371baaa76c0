"""The document of a redundancy."""

from bathtub.report.builders import reports
from bathtub.report.document import (
    Column,
    Document,
    Paragraph,
    Row,
    Table,
)
from bathtub.report.language import Translator
from bathtub.systems.redundancy import Redundancy, reached


@reports
def document(redundancy: Redundancy, t: Translator) -> Document:
    """Return the report of the units needed, with the reliability of a few fewer and more."""
    text = t(
        "With {units} in parallel, each of reliability {each:%3}, and {needed} needed, the set "
        "reaches {reliability:%3} for a target of {target:%}.",
        units=t.plural("{n} unit", "{n} units", redundancy.units),
        each=redundancy.unit_reliability,
        needed=redundancy.at_least,
        reliability=redundancy.reliability,
        target=redundancy.target,
    )
    sizes = range(max(redundancy.at_least, redundancy.units - 4), redundancy.units + 3)
    rows: list[Row] = [
        [size, reached(size, redundancy.at_least, redundancy.unit_reliability)] for size in sizes
    ]
    table = Table(
        t("Reliability of the set"),
        [Column(t("Units"), "d"), Column(t("Reliability"), "%4")],
        rows,
        t("The units are taken to fail independently."),
    )
    return Document(t.lang, t("Redundancy"), "", [Paragraph(text), table], [])

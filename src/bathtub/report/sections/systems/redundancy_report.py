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
def document(found: Redundancy, t: Translator) -> Document:
    text = t(
        "With {units} in parallel, each of reliability {each:%3}, and {needed} needed, the set "
        "reaches {reliability:%3} for a target of {target:%}.",
        units=t.plural("{n} unit", "{n} units", found.units),
        each=found.unit_reliability,
        needed=found.at_least,
        reliability=found.reliability,
        target=found.target,
    )
    sizes = range(max(found.at_least, found.units - 4), found.units + 3)
    rows: list[Row] = [
        [size, reached(size, found.at_least, found.unit_reliability)] for size in sizes
    ]
    table = Table(
        t("Reliability of the set"),
        [Column(t("Units"), "d"), Column(t("Reliability"), "%4")],
        rows,
        t("The units are taken to fail independently."),
    )
    return Document(t.lang, t("Redundancy"), "", [Paragraph(text), table], [])

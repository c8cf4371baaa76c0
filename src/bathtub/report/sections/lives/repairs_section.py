"""The section on how far repairs restore a machine."""

from functools import partial

from bathtub.repairable.kijima import ImperfectRepair
from bathtub.report.charts import comparison_charts
from bathtub.report.document import Block, Column, Figure, Heading, Paragraph, Row, Table
from bathtub.report.language import Translator
from bathtub.report.terms import between, in_unit


def verdict_on_repairs(repair: ImperfectRepair, t: Translator) -> Paragraph:
    """Return the paragraph that says whether repairs leave the machine as good as new."""
    sentences = {
        "unknown": t(
            "The data cannot tell: they fit any effect, from “as good as new” to “as bad as old”."
        ),
        "as_new": t("Repairs do restore the machine, and may well make it as good as new."),
        "as_old": t(
            "Repairs do not make the machine as good as new, and may leave it as bad as old."
        ),
        "partial": t("In part: a repaired machine is neither as good as new nor as bad as old."),
    }
    text = sentences[repair.verdict]
    if repair.verdict != "unknown":
        text += " " + t(
            "The share of age that remains after a repair, q, is {q:f2} ({bounds}).",
            q=repair.q,
            bounds=between(t, repair.q_bounds, "f2"),
        )
        if repair.beta < 1:
            text += " " + t(
                "With β under 1, a younger machine fails more often, so restoring it is no gain."
            )
    return Paragraph(
        text,
        t("Do repairs restore the machine?"),
        "caution" if repair.verdict == "unknown" else "neutral",
    )


def repairs_blocks(repair: ImperfectRepair, t: Translator, unit: str) -> list[Block]:
    """Return the chapter on a Kijima model: its parameters, and the likelihood of each q."""
    columns = [
        Column("β", "n3"),
        Column(in_unit("η", unit), "n"),
        Column("q", "f3"),
        Column(t("Bounds")),
        Column(t("Log-likelihood"), "f2"),
    ]
    row: Row = [
        repair.beta,
        repair.eta,
        repair.q,
        between(t, repair.q_bounds, "f3"),
        repair.log_likelihood,
    ]
    note = (
        t(
            "After a repair, the machine keeps the share q of the age gained since the previous "
            "repair."
        )
        if repair.model == "kijima1"
        else t("After a repair, the machine keeps the share q of its whole age.")
    )
    reading = t("The flatter the curve, the less certain q is.")
    return [
        Heading(t("Effect of repairs")),
        Table("Kijima I" if repair.model == "kijima1" else "Kijima II", columns, [row], note),
        Figure(
            "repair-profile",
            t("How well each q explains the data"),
            partial(comparison_charts.repair_profile, t=t, repair=repair),
            reading,
            (7.0, 3.0),
        ),
    ]

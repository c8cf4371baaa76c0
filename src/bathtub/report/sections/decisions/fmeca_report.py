"""The FMECA's sections."""

from bathtub.core.option_specs import N_
from bathtub.core.origin import origin_of
from bathtub.decisions.fmeca.scales import Scale
from bathtub.decisions.fmeca.worksheet import Fmeca, FmecaItem, is_critical, name_of
from bathtub.report import terms
from bathtub.report.builders import reports
from bathtub.report.document import (
    Block,
    Cell,
    Column,
    Document,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Row,
    Table,
    Value,
)
from bathtub.report.language import Translator
from bathtub.report.sections.common.findings_section import cautions, findings_chapter
from bathtub.report.sections.decisions import fmeca_figures
from bathtub.report.sections.decisions.fmeca_suggestions import disagreements, proposals

TEXT_HEADERS = {
    "asset": N_("Asset"),
    "component": N_("Component"),
    "function": N_("Function"),
    "mode": N_("Failure mode"),
    "cause": N_("Cause"),
    "effect": N_("Effect"),
    "means": N_("Means of detection"),
    "action": N_("Action"),
    "owner": N_("Owner"),
    "due": N_("Due date"),
}
_FILLS = ("#d5ecd9", "#fdf0c2", "#fbe0b0", "#f9cf9f", "#f2b3ac")
_FIVE_BANDS = (
    N_("No action"),
    N_("Infrequent preventive"),
    N_("Frequent preventive"),
    N_("Seek an improvement"),
    N_("Redesign"),
)
_DETECTION = (
    N_("The operator sees it"),
    N_("A technician finds it easily"),
    N_("Hard to find"),
    N_("Undetectable without an expert"),
)
_GUIDES = {
    "four-band": (
        (
            N_("Production goes on"),
            N_("A stop of up to an hour"),
            N_("A stop of up to a day"),
            N_("Over a day, or any harm to people or the environment"),
        ),
        (
            N_("Up to one a year"),
            N_("Up to one a quarter"),
            N_("Up to one a month"),
            N_("More often"),
        ),
    ),
    "five-band": (
        (N_("No effect"), N_("Small"), N_("Major"), N_("Catastrophic")),
        (N_("Exceptional"), N_("Rare"), N_("Known to happen"), N_("Very frequent")),
    ),
}
_MOST_ROWS = 500
_MOST_EXTRAS = 3


def letters(t: Translator) -> tuple[str, ...]:
    """The usual letters for severity, occurrence, detection and criticality."""
    return tuple(t("SODC"))


def band_fill(band: int | None, scale: Scale) -> str | None:
    return None if band is None else _FILLS[round(4 * (band - 1) / max(len(scale.bands) - 1, 1))]


def band_name(band: int, scale: Scale, t: Translator) -> str:
    found = scale.bands[band - 1]
    if found.label:
        return found.label
    if scale.name == "five-band" and len(scale.bands) == len(_FIVE_BANDS):
        return t(_FIVE_BANDS[band - 1])
    return (
        t("Condition-based, review the design")
        if found.policy == "conditional"
        else t(terms.POLICIES[found.policy])
    )


def _criticality(item: FmecaItem, scale: Scale, t: Translator) -> Cell:
    if item.criticality_range is not None:
        return Cell(terms.between(t, item.criticality_range, "d").replace(" ", "\u00a0"))
    return Cell(item.criticality, fill=band_fill(item.band, scale))


def table(fmeca: Fmeca, t: Translator, most: int | None = None, brief: bool = False) -> Table:
    items, scale = fmeca.items[:most], fmeca.scale
    texts = [name for name in TEXT_HEADERS if any(getattr(item, name) for item in items)]
    texts = [name for name in texts if name in ("asset", "component", "mode") or not brief]
    if "mode" in texts and all(
        item.record and item.component == items[0].component for item in items
    ):
        texts = [name for name in texts if name != "component" or items[0].asset]
    before = [name for name in texts if name not in ("action", "owner", "due")]
    after = texts[len(before) :]
    extras = list(
        dict.fromkeys(
            header for item in items for header, value in item.extra.items() if value and not brief
        )
    )
    extras = extras[: _MOST_EXTRAS if most else None]
    seen = any(item.record for item in items)
    residual = any(item.residual_criticality for item in items)
    banded = any(item.band for item in items)
    columns = [Column(t(TEXT_HEADERS[name])) for name in before]
    columns += (
        [
            Column(t("Failures"), "d"),
            Column(t("Per year"), "n2"),
            Column(t("Mean stop (h)"), "n3"),
        ]
        if seen
        else []
    )
    s, o, d, c = letters(t)
    columns += [Column(letter, "d") for letter in (*(s, o, d)[: scale.factors], c)]
    if banded:
        columns.append(Column(t("Policy")))
    columns += [Column(t(TEXT_HEADERS[name])) for name in after] + (
        [Column(t("C after"), "d")] if residual else []
    )
    rows: list[Row] = []
    for item in items:
        row: list[Value | Cell] = [getattr(item, name) or "" for name in before]
        if seen:
            row += (
                [item.record.failures, item.record.per_year, item.record.mean_stop_hours]
                if item.record
                else [None] * 3
            )
        row += [
            Cell(scale.top, fill=_FILLS[-1]) if item.top_severity else item.severity,
            item.occurrence,
            item.detection,
        ][: scale.factors]
        row += [
            _criticality(item, scale, t),
            *([band_name(item.band, scale, t) if item.band else t("Not scored")] if banded else []),
        ]
        row += [getattr(item, name) or "" for name in after]
        if residual:
            row.append(Cell(item.residual_criticality, fill=band_fill(item.residual_band, scale)))
        rows.append([*row, *(item.extra.get(header) or "" for header in extras)])
    legend = (
        N_("{s}: severity. {o}: occurrence. {d}: detection. {c}: criticality, their product.")
        if scale.factors == 3
        else N_("{s}: severity. {o}: occurrence. {c}: criticality, their product.")
    )
    note = t(legend, s=s, o=o, d=d, c=c)
    if len(items) < len(fmeca.items):
        note += " " + t(
            "The {n} most critical of {all}. The FMECA workbook lists them all.",
            n=len(items),
            all=len(fmeca.items),
        )
    caption = t("Most critical failure modes") if brief else t("FMECA worksheet")
    return Table(
        caption,
        [*columns, *map(Column, extras)],
        rows,
        note,
        wide=len(texts) + len(extras) > 3,
        sheet=t("FMECA"),
    )


def _verdict(fmeca: Fmeca, t: Translator) -> str:
    scored = [item for item in fmeca.items if item.band]
    if not scored:
        return t(
            "No failure mode is fully scored yet, so each shows the range of criticality that it "
            "can take."
        )
    worst = scored[0]
    return t(
        "The most critical failure mode is {name:q}, with a criticality of {criticality}. Its "
        "band calls for: {policy}.",
        name=name_of(worst),
        criticality=worst.criticality,
        policy=band_name(worst.band or 1, fmeca.scale, t).lower(),
    )


def scale_tables(fmeca: Fmeca, t: Translator, counted: bool = True) -> list[Table]:
    scale = fmeca.scale
    ends = [band.start - 1 for band in scale.bands[1:]] + [scale.top**scale.factors]
    rows: list[Row] = [
        [
            Cell(number, fill=band_fill(number, scale)),
            terms.between(t, (band.start, end), "d"),
            band_name(number, scale, t),
            *([sum(item.band == number for item in fmeca.items)] if counted else []),
        ]
        for number, (band, end) in enumerate(zip(scale.bands, ends, strict=True), 1)
    ]
    columns = [
        Column(t("Band"), "d"),
        Column(t("Criticality")),
        Column(t("Policy")),
        *([Column(t("Failure modes"), "d")] if counted else []),
    ]
    name = terms.term(t, terms.SCALES, scale.name)
    tables = [Table(t("Bands of the scale {name:q}", name=name), columns, rows)]
    if scale.name in _GUIDES and scale.top == len(_DETECTION):
        guide: list[Row] = [
            [score, *map(t, texts)]
            for score, texts in enumerate(zip(*_GUIDES[scale.name], _DETECTION, strict=True), 1)
        ]
        columns = [
            Column(t("Score"), "d"),
            Column(t("Severity")),
            Column(t("Occurrence")),
            Column(t("Detection")),
        ]
        tables.append(Table(t("What the scores mean"), columns, guide))
    return tables


def in_study(fmeca: Fmeca, t: Translator, most: int | None) -> list[Block]:
    told = [finding for finding in fmeca.findings if finding.code != "unscored"]
    figures = fmeca_figures.figures(fmeca, _verdict(fmeca, t), t) if most is None else []
    return [
        Paragraph(_verdict(fmeca, t)),
        *cautions(told, t, 6, notes=True),
        *figures,
        table(fmeca, t, most or _MOST_ROWS),
        *disagreements(fmeca, t),
    ]


@reports
def document(fmeca: Fmeca, t: Translator) -> Document:
    items, scale = fmeca.items, fmeca.scale
    counts = {
        t("Failure modes"): len(items),
        t("Critical"): sum(is_critical(item.band, scale) for item in items),
        t("Top severity"): sum(item.top_severity for item in items),
        t("Not scored"): sum(item.band is None for item in items),
    }
    if any(item.residual_band for item in items):
        counts[t("Critical after the actions")] = sum(
            is_critical(item.residual_band or item.band, scale) for item in items
        )
    summary = [
        KeyFigures([KeyFigure(name, Cell(count, "d")) for name, count in counts.items()]),
        Paragraph(_verdict(fmeca, t), tone="neutral"),
        *cautions(
            [f for f in fmeca.findings if f.severity == "warning" or f.code == "draft-scores"],
            t,
            notes=True,
        ),
        table(fmeca, t, 12, brief=True),
    ]
    body = [
        Heading(t("Criticality")),
        *fmeca_figures.figures(fmeca, _verdict(fmeca, t), t),
        *scale_tables(fmeca, t),
        *disagreements(fmeca, t),
    ]
    body += [
        *findings_chapter(fmeca.findings, t),
        Heading(t("FMECA worksheet")),
        table(fmeca, t, _MOST_ROWS),
        *proposals(fmeca, t, _MOST_ROWS),
    ]
    names = origin_of(fmeca).names
    return Document(t.lang, t("FMECA"), names, summary, body, lambda: [table(fmeca, t)])

"""The sections of one asset in a study."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from bathtub.analysis.asset_study import AssetStudy
from bathtub.analysis.trend_study import chances_of
from bathtub.core.findings import Finding
from bathtub.core.results import workings
from bathtub.history.time.clock import moment_at
from bathtub.inputs.settings.study_options import StudyOptions
from bathtub.life.fit_options import FitOptions
from bathtub.repairable.ram import Ram
from bathtub.report.charts import history_charts
from bathtub.report.charts.life_charts import curves
from bathtub.report.document import Block, Cell, Figure, Heading, Paragraph, Row
from bathtub.report.language import Translator
from bathtub.report.sections.decisions import replacement_report
from bathtub.report.sections.lives import life_fit_report, trend_study_report
from bathtub.report.sections.lives.life_fit_report import figures_table
from bathtub.report.sections.lives.working_tables import working_tables
from bathtub.report.sections.plant import pareto_report, verdict
from bathtub.report.terms import between, in_unit


def sections(
    asset: AssetStudy, doubts: Sequence[Finding], options: StudyOptions, t: Translator, level: int
) -> list[Block]:
    """With a trend, that section comes first."""
    parts = [
        (
            t("Priorities"),
            [*timeline(asset, t), *_priorities(asset, t, asset.name if level > 1 else "")],
        ),
        (t("Trend"), _trend(asset, doubts, options, t)),
        (t("Reliability"), _reliability(asset, options, t)),
        (t("Maintainability"), _maintainability(asset.ram, t)),
        (t("Availability"), _availability(asset.ram, workings(asset).is_part, t)),
    ]
    if asset.model == "power_law":
        parts.insert(0, parts.pop(1))
    if options.fit.textbook and asset.life:
        parts.append((t("Working tables"), working_tables(asset.life, t, t.unit)))
    return [
        block for title, blocks in parts if blocks for block in (Heading(title, level), *blocks)
    ]


def timeline(asset: AssetStudy, t: Translator) -> list[Block]:
    stops = workings(asset).timeline
    unordered = asset.trend is not None and not len(workings(asset).events.age)
    dated = not np.isnan(stops.wall).all()
    if not dated and (unordered or np.isnan(stops.age).all()):
        return []
    reading = t("Each line is a failure. The log gives no length for the stops.")
    if not np.isnan(stops.downtime).all():
        at = int(np.nanargmax(stops.downtime))
        values = {
            "longest": float(stops.downtime[at]),
            "median": float(np.nanmedian(stops.downtime)),
        }
        reading = t(
            "Half of the stops last {median:h3} or less. The longest lasted {longest:h3}.", **values
        )
        if not np.isnan(stops.wall[at]):
            reading += " " + t("It began on {date:date}.", date=moment_at(stops.wall[at]))
    return [
        Figure(
            "timeline",
            t("Timeline of the failures"),
            partial(history_charts.timeline, t=t, stops=stops),
            reading,
            (7.0, 2.3),
        )
    ]


def _priorities(asset: AssetStudy, t: Translator, title: str) -> list[Block]:
    return (
        []
        if asset.pareto is None
        else [*pareto_report.figures(asset.pareto, t), pareto_report.table(asset.pareto, t, title)]
    )


def _trend(
    asset: AssetStudy, doubts: Sequence[Finding], options: StudyOptions, t: Translator
) -> list[Block]:
    if asset.trend is None:
        return []
    if asset.model == "power_law":
        choice = t(
            "The study therefore relies on the power law, in which a repair leaves the asset as "
            "it was, rather than on one life law."
        )
    elif asset.trend.verdict == "none":
        choice = t(
            "The study therefore relies on a renewal model, in which each repair starts a new life."
        )
    else:
        choice = t("The life law assumes that it is not.") if asset.life else ""
    blocks: list[Block] = [
        Paragraph(f"{trend_study_report.verdict(asset.trend, t)} {choice}".strip())
    ]
    if warning := verdict.gaps_warning(asset, doubts, t):
        blocks.append(Paragraph(" ".join(warning), tone="caution"))
    return blocks + trend_study_report.blocks(
        asset.trend,
        workings(asset).events,
        t,
        t.unit,
        options.fit.confidence,
        asset.model == "power_law",
    )


def _reliability(asset: AssetStudy, options: StudyOptions, t: Translator) -> list[Block]:
    ram, fit, policy = asset.ram, asset.life, asset.policy
    if ram.running_hours is None:
        return []
    rows: list[Row] = [
        [in_unit(t("Running time"), t.unit), Cell(ram.running_hours, "n6")],
        [
            in_unit(t("Observed MTBF, or mean up time (MUT)"), t.unit),
            ram.mtbf_observed or "–",
            between(t, ram.intervals["mtbf_observed"]),
        ],
        [in_unit(t("Observed failure rate"), f"1/{t.unit}"), ram.failure_rate],
        [in_unit(t("Mean stop of a failure (MDT)"), "h"), ram.mdt],
        [
            in_unit(t("MUT + MDT, which some texts call the MTBF"), "h"),
            ram.mut + ram.mdt if ram.mut and ram.mdt and t.unit == "h" else None,
        ],
        [in_unit(t("Running time since the last failure"), t.unit), asset.age_hours or None],
        [
            t("Chance of a failure in the next 30 days"),
            Cell(asset.failure_chance_30_days if asset.failures else None, "%0"),
        ],
    ]
    blocks: list[Block] = [
        figures_table(t("Observed reliability"), rows, t, options.fit.confidence)
    ]
    steady = asset.model != "power_law" and (fit is None or fit.phase == "random")
    if options.fit.textbook and steady and ram.failure_rate and workings(asset).month_hours:
        hours = 3 * workings(asset).month_hours
        blocks += trend_study_report.chances_figure(
            chances_of(hours * ram.failure_rate), t.format_field(hours, "u3"), t
        )
    if fit is None or policy is None:
        return blocks + [
            Paragraph(f.message(t.lang))
            for f in asset.findings
            if f.code in ("few-failures", "no-fit")
        ]
    asked = options.fit != FitOptions(bounds=options.fit.bounds, confidence=options.fit.confidence)
    if fit.gof is not None and fit.gof.rejected and not asked:
        text = t(
            "A Weibull law does not match these times, as the paper shows, so its tables are left "
            "out. {use:--textbook} gives them all the same."
        )
        return [
            *blocks,
            Paragraph(text, tone="caution"),
            life_fit_report.paper(fit, t, t.unit, asset.mixture),
            *life_fit_report.rivals(asset.comparison, asset.mixture, t),
        ]
    if asset.model == "power_law":
        blocks.append(
            Paragraph(
                t(
                    "Because of the trend, the life law below only describes the period on "
                    "average. It is given for comparison with the textbook method."
                ),
                tone="caution",
            )
        )
    interval: Row = [
        in_unit(t("Interval for a reliability of {target:%}", target=policy.target), t.unit),
        policy.reliability_interval_hours,
        between(t, policy.intervals["reliability_interval_hours"]),
    ]
    blocks += [
        Paragraph(life_fit_report.phase_sentence(fit, t)),
        life_fit_report.parameters_table(fit, t, t.unit, [interval]),
    ]
    blocks += [Paragraph(_on_interval(asset, t), t("Can scheduled replacement help?"), "neutral")]
    blocks += [
        life_fit_report.paper(fit, t, t.unit, asset.mixture),
        *life_fit_report.tests_table(fit, t),
        life_fit_report.functions(fit, t, t.unit),
    ]
    blocks += life_fit_report.rivals(asset.comparison, asset.mixture, t)
    if policy.replacement is not None:
        blocks += replacement_report.blocks(policy.replacement, t, t.unit)
    return blocks


def _on_interval(asset: AssetStudy, t: Translator) -> str:
    assert asset.life is not None and asset.policy is not None
    values = {"target": asset.policy.target, "hours": asset.policy.reliability_interval_hours}
    if asset.model == "power_law":
        return t(
            "The life law cannot tell, because of the trend. Its interval of {hours:u3} for a "
            "reliability of {target:%} is no ground for a schedule.",
            **values,
        )
    if asset.life.phase == "wear_out":
        return t(
            "Yes. The failure rate rises with age, and replacing after {hours:u3} keeps the "
            "reliability above {target:%}.",
            **values,
        )
    if asset.life.phase == "infant":
        return t(
            "No. Reliability falls to {target:%} after {hours:u3}, but replacing at that age "
            "would do harm: a new life fails sooner than an old one.",
            **values,
        )
    return t(
        "No benefit is shown. Reliability falls to {target:%} after {hours:u3}, but a new life is "
        "no safer than an old one. This is no ground to drop a legal, maker's or safety task: ten "
        "failures miss a true β of 1.5 about half the time.",
        **values,
    )


def _maintainability(ram: Ram, t: Translator) -> list[Block]:
    if ram.mttr is None or ram.repair_rate is None:
        return []
    law = ram.repair_lognormal
    rows: list[Row] = [
        ["MTTR (h)", ram.mttr],
        [in_unit(t("Repair rate μ"), "1/h"), ram.repair_rate],
        [in_unit(t("Density g at the MTTR"), "1/h"), ram.repair_rate / np.e],
        [
            in_unit(t("Time within which 90 % of repairs end, exponential law"), "h"),
            ram.repair_90_hours,
        ],
        [in_unit(t("The same by a lognormal law"), "h"), law.quantile(0.9) if law else None],
        [in_unit(t("Mean waiting time"), "h"), ram.mean_waiting],
    ]
    hours = np.linspace(
        0, min(max(4 * ram.mttr, 1.1 * float(workings(ram).max())), 10 * ram.mttr), 200
    )
    draw = partial(history_charts.repairs, t=t, ram=ram, hours=hours)
    within = float((workings(ram) <= ram.mttr).mean())
    reading = t(
        "By the exponential law, 63 % of repairs end within the MTTR of {mttr:h3}, and 90 % "
        "within {most:h3}. In the log, {within:%0} ended within the MTTR.",
        mttr=ram.mttr,
        most=ram.repair_90_hours,
        within=within,
    )
    return [
        figures_table(t("Maintainability"), rows, t, 0.95),
        Figure(
            "maintainability",
            t("Maintainability M(t) and repair density g(t)"),
            draw,
            reading,
            (7.0, 2.8),
        ),
    ]


def _availability(ram: Ram, is_part: bool, t: Translator) -> list[Block]:
    named = (
        (t("Observed availability, all stops"), None if is_part else ram.availability_observed),
        (t("Observed availability, failures only"), ram.availability_failures_only),
        (t("Inherent availability"), ram.availability_inherent),
        (t("Operational availability"), ram.availability_operational),
        (t("Asymptotic availability"), ram.availability_asymptotic),
    )
    if all(value is None for _, value in named):
        return []
    blocks: list[Block] = [
        figures_table(
            t("Availability"), [[name, Cell(value, "%3")] for name, value in named], t, 0.95
        )
    ]
    if (limit := ram.availability_asymptotic) and ram.mttr and limit < 1:
        settled = 3 * ram.mttr * limit
        hours = np.linspace(0, 2 * settled, 200)
        lines = [
            (t("Starting in working order"), ram.availability(hours)),
            (t("Asymptotic availability"), np.full(200, limit)),
        ]
        limits = (limit - 0.15 * (1 - limit), 1 + 0.05 * (1 - limit))
        draw = partial(
            curves,
            t=t,
            labels=(in_unit(t("Time"), "h"), t("Availability")),
            x=hours,
            lines=lines,
            percent=True,
            limits=limits,
        )
        reading = t(
            "From 100 % at start-up, the chance of being in working order settles at {limit:%2} "
            "within about {hours:h2}.",
            limit=limit,
            hours=settled,
        )
        blocks.append(
            Figure("availability", t("Instantaneous availability"), draw, reading, (7.0, 2.5))
        )
    return blocks

"""What the log shows of each component over like machines: the subjects of a plan."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import polars as pl

from bathtub.core.arrays import Array, run_sums
from bathtub.core.ledger import YEAR_DAYS, YEAR_HOURS, mtbf
from bathtub.core.results import known, workings
from bathtub.evidence.ageing import Ageing, ageing_of
from bathtub.evidence.group_evidence import (
    FEWEST_LIVES,
    Evidence,
    gather,
    main_label,
    rows_and_actions,
)
from bathtub.evidence.outlook import forecaster
from bathtub.evidence.pareto import Zoning, rank
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log
from bathtub.life.belief import Belief, informed, share_that_ages
from bathtub.life.fitting.bounds import Phase
from bathtub.taxonomy.classify_wordings import Meaning, read_wordings

MOST_SUBJECTS = 400
_VAGUE = (None, "fault")


@dataclass(frozen=True, slots=True, eq=False)
class ComponentEvidence:
    """One label on one family of machines. `role` says what the label is, or is "asset" for none.

    `share` is of the plant's downtime, or of what else it is ranked by. `part` is what the label
    names, or else what past repairs do. `modes` gives the share of its failures in each mode.
    It is `mended` if it was drawn from wordings of which most tell of no replacement.
    `ahead` is next year's expected failures, and the stock that covers them with its chance.
    """

    asset: str | None
    name: str
    role: str
    machines: int
    machines_seen: int
    failures: int
    downtime: float | None
    cost: float | None
    years: float | None
    share: float
    zone: str
    mtbf: float | None
    use: float | None
    unit: str
    beta: float | None
    phase: Phase
    worsening: bool
    part: Meaning
    modes: Sequence[tuple[str | None, float]]
    action: str | None
    mended: bool
    ageing: Sequence[Ageing]
    ahead: tuple[float, int, float] | None

    @property
    def a_day(self) -> float | None:
        """Its running time in a day. Hours can be put on the calendar, if need be day and night."""
        return 24 * (self.use or 1.0) if self.unit == "h" or self.use else None

    def a_year(self, total: float | None) -> float | None:
        return total / self.years if total is not None and self.years else None


def observe(log: Log, zoning: Zoning, service: float) -> list[ComponentEvidence]:
    """Each component, or each cause if the log names none, the costliest first."""
    role, own = main_label(log), workings(log)
    groups = group_log(log, ["family", role] if role else ["family"], seen_only=True)
    evidence = gather(log, groups, "fisher")
    totals = evidence.totals
    if (ranked := rank(totals, zoning)) is None:
        return []
    _, order, cumulative, zones = ranked
    families, by_asset = asset_attribute(log, "family"), own.running.totals
    labels = groups.keys[:, -1].to_list()
    # No round can be sent to the rows that name no machine, in a log that names the others.
    nowhere = (groups.keys[:, 0] == UNNAMED).to_numpy() & (len(log.assets) > 1)
    renewed = groups.sizes > evidence.failures
    places = [
        at
        for at, group in enumerate(order.tolist())
        if labels[group] is not None
        and not nowhere[group]
        and (at < MOST_SUBJECTS or renewed[group])
    ][: 2 * MOST_SUBJECTS]
    chosen = order[places].tolist()
    done = [actions for _, actions in rows_and_actions(log, groups, chosen)]
    parts, modes = _understood(log, groups, role, chosen, done)
    ahead, shares = _next_year(log, evidence, service), np.diff(cumulative, prepend=0)
    mended, watched = _mended(log, groups), own.running.ledger.watched
    confirmed, seen = evidence.worsening_confirmed, []
    for at, group, actions, part, own_modes in zip(places, chosen, done, parts, modes, strict=True):
        units = slice(*np.searchsorted(groups.units.group, [group, group + 1]))
        assets = groups.units.asset[units]
        members = np.flatnonzero(families.codes == families.codes[assets[0]])
        if (by_asset.left[assets] > 0).all():
            continue
        use, running = by_asset.use[members], np.nansum(own.running.ledger.running_time[members])
        hours = own.calendar_hours or np.fmax.reduce(watched[members])
        enough = groups.units.events[units].sum() >= FEWEST_LIVES
        seen.append(
            ComponentEvidence(
                asset=groups.keys.row(group)[0] if role and "asset" in log.columns else None,
                name=labels[group],
                role=role or "asset",
                machines=int((by_asset.left[members] == 0).sum()),
                machines_seen=int((by_asset.left[assets] == 0).sum()),
                failures=int(evidence.failures[group]),
                downtime=known(totals["downtime"][group]),
                cost=known(totals["cost"][group]),
                years=known(hours / YEAR_HOURS),
                share=float(shares[at]),
                zone=str(zones[at]),
                mtbf=known(float(mtbf(running, evidence.counted[group]))),
                use=float(np.nanmean(use)) or None if np.isfinite(use).any() else None,
                unit=log.unit,
                beta=known(evidence.fits.beta[group]),
                phase=evidence.fits.phase[group].item(),
                worsening=bool(confirmed[group]),
                part=part,
                modes=own_modes,
                action=actions[0] if actions else None,
                mended=bool(mended[group]),
                ageing=ageing_of(log, evidence, group, members) if enough and running else (),
                ahead=None
                if np.isnan(ahead[0, group])
                else (float(ahead[0, group]), int(ahead[1, group]), float(ahead[2, group])),
            )
        )
    return _informed(seen)


def _informed(seen: list[ComponentEvidence]) -> list[ComponentEvidence]:
    """A part that ages on other machines of the plant is likelier to age on these."""
    by_name: dict[str, dict[Ageing, Belief]] = {}
    for own in seen:
        for ageing in own.ageing:
            if ageing.belief:
                by_name.setdefault(own.name, {})[ageing] = ageing.belief
    in_plant = share_that_ages([belief for alike in by_name.values() for belief in alike.values()])
    better: dict[Ageing, Belief] = {}
    for alike in by_name.values():
        better.update(zip(alike, informed(list(alike.values()), in_plant), strict=True))
    return [
        replace(own, ageing=[replace(old, belief=better.get(old)) for old in own.ageing])
        for own in seen
    ]


def _mended(log: Log, groups: Groups) -> Array:
    text = workings(log).text
    if text is None or "component" not in text.labels:
        return np.zeros(len(groups), bool)
    replaced = np.array([own.action == "replace" for own in text.meanings] + [False])
    sizes = run_sums(groups.events.size, groups.sizes).astype(int)
    of_entries = replaced[text.of_entries(workings(log).entries)[groups.entry]]
    return np.asarray(run_sums(of_entries, sizes) < sizes / 2)


def _next_year(log: Log, evidence: Evidence, service: float) -> Array:
    counts = forecaster(log, evidence, YEAR_DAYS).counts()
    stock = counts.quantile(service)
    return np.array([counts.expected, stock, counts.at_most(stock)])


def _understood(
    log: Log, groups: Groups, role: str | None, chosen: Sequence[int], done: Sequence[Sequence[str]]
) -> tuple[list[Meaning], list[list[tuple[str | None, float]]]]:
    """For each chosen group, its part and its modes, by the words of its labels and its repairs."""
    entries, text = workings(log).entries, workings(log).text
    edges = np.append(0, np.cumsum(run_sums(groups.events.size, groups.sizes))).astype(int)
    failed = np.repeat(groups.events.failed, groups.events.size)
    telling = [
        r for r in ("mode", "cause") if r in entries.labels and (r == "mode" or text is None)
    ]
    said: list[Counter[tuple[str, ...]]] = []
    for group in chosen:
        own = slice(edges[group], edges[group + 1])
        rows = groups.entry[own][failed[own]][:2000]
        columns = [
            [entries.labels[r].names[c] if c >= 0 else "" for c in entries.labels[r].codes[rows]]
            for r in telling
        ]
        said.append(Counter(zip(*columns, strict=True)))
    names = [groups.keys.row(group)[-1] if role else "" for group in chosen]
    texts = sorted({*names, *chain(*done), *chain.from_iterable(chain(*said))})
    read = dict(zip(texts, read_wordings(pl.Series(texts, dtype=pl.String))[0], strict=True))
    parts, modes = [], []
    for name, actions, counts in zip(names, done, said, strict=True):
        others = [] if role in ("component", None) else [read[action] for action in actions[:1]]
        # "Tool change" is a function of the machine, and no tool.
        function = role == "component" and text is None and read[name].action is not None
        named = Meaning() if function else read[name]
        parts.append(max([named, *others], key=lambda meaning: meaning.strength))
        found: Counter[str | None] = Counter()
        for labels, count in counts.items():
            found[next((read[x].mode for x in labels if read[x].mode not in _VAGUE), None)] += count
        modes.append(
            [(mode, n / found.total()) for mode, n in found.most_common()] or [(None, 1.0)]
        )
    return parts, modes

"""The subjects of a plan: what the log shows of each component on each family of machines."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from bathtub.core.arrays import Array, run_sums
from bathtub.core.ledger import YEAR_DAYS, YEAR_HOURS, mtbf
from bathtub.core.results import known, workings
from bathtub.decisions.fmeca.fmeca_draft import meanings_of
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
from bathtub.taxonomy.classify_wordings import Meaning

# To keep a large plant quick, only the costliest subjects are studied. A cheaper subject is added
# if the log shows planned renewals of it, since its schedule may need a review.
MOST_SUBJECTS, _MOST_SUBJECTS_WITH_RENEWED = 400, 800
# So many rows are plenty to tell the shares of a subject's failure modes.
_MOST_ROWS_FOR_MODES = 2000
# These say only that something failed, and not how.
_VAGUE_MODES = (None, "fault")

# Each failure mode with its share of the failures, the commonest first. None is an unknown mode.
ModeShares = Sequence[tuple[str | None, float]]


class YearAhead(NamedTuple):
    """The failures expected next year, and a `stock` that covers them with the chance `service`."""

    failures: float
    stock: int
    service: float


@dataclass(frozen=True, slots=True, eq=False)
class ComponentEvidence:
    """What the log shows of one subject: one label, on one family of like machines."""

    asset: str | None  # the family, or None if the log has no machines or the subject is the family
    name: str
    role: str  # what the name is: a "component", a "cause", a "mode", or a whole "asset"
    machines: int  # the machines of the family that are still in the plant
    machines_affected: int  # those on which the subject has failed or was renewed
    failures: int
    downtime: float | None  # hours, over the whole log
    cost: float | None  # over the whole log
    years: float | None  # the length of the log
    share: float  # of the plant's downtime, or of whatever else the Pareto ranks by
    zone: str  # in the Pareto: A, B or C
    mtbf: float | None
    use: float | None  # running time per calendar hour
    unit: str  # of running time: "h", or a distance
    beta: float | None
    phase: Phase
    worsening: bool
    part: Meaning  # the part that the name speaks of, or else the part in the usual repair
    modes: ModeShares
    action: str | None  # the usual repair, in the log's words
    mostly_mended: bool  # the name comes from free text, and most wordings tell of no replacement
    ageing: Sequence[Ageing]  # one for the family, or one for each machine if the machines differ
    year_ahead: YearAhead | None

    @property
    def is_symptom(self) -> bool:
        """Whether the name is a failure mode or a cause, rather than a part or a machine."""
        return self.role in ("mode", "cause")

    @property
    def running_per_day(self) -> float | None:
        """The running time in a calendar day.

        If the use is unknown, this is 24 for a log in hours, and None for a log in distance.
        """
        if self.use:
            return 24 * self.use
        return 24.0 if self.unit == "h" else None

    def per_year(self, total: float | None) -> float | None:
        """Return a total over the whole log as a yearly figure, or None if that is unknown."""
        return total / self.years if total is not None and self.years else None


def subjects_of(log: Log, zoning: Zoning, service: float) -> list[ComponentEvidence]:
    """Return the evidence on each subject of the log, the costliest first.

    The subjects are the log's components, or else its causes or modes, or else its machines.
    `service` is the chance sought that a subject's stock covers next year's failures.
    """
    role = main_label(log)
    groups = group_log(log, ["family", role] if role else ["family"], seen_only=True)
    evidence = gather(log, groups, "fisher")
    totals = evidence.totals
    if (ranking := rank(totals, zoning)) is None:
        return []
    _, order, cumulative_shares, zones = ranking
    shares = np.diff(cumulative_shares, prepend=0)
    labels = groups.keys[:, -1].to_list()
    places = _places_to_study(log, evidence, labels, order.tolist())
    chosen_groups = order[places].tolist()
    repairs = [actions for _, actions in rows_and_actions(log, groups, chosen_groups)]
    names = [labels[group] if role else "" for group in chosen_groups]
    parts_and_modes = _parts_and_modes(log, role, names, repairs, groups, chosen_groups)
    years_ahead = _years_ahead(log, evidence, service, chosen_groups)
    mostly_mended, worsening = _mostly_mended(log, groups), evidence.worsening_confirmed

    log_data = workings(log)
    by_asset, ledger = log_data.running.totals, log_data.running.ledger
    family_codes, watched_hours = asset_attribute(log, "family").codes, ledger.watched
    still_here = by_asset.left == 0
    subjects = []
    for place, group, actions, (part, modes), year_ahead in zip(
        places, chosen_groups, repairs, parts_and_modes, years_ahead, strict=True
    ):
        units = slice(*np.searchsorted(groups.units.group, [group, group + 1]))
        affected = groups.units.asset[units]
        if not still_here[affected].any():
            continue
        family = np.flatnonzero(family_codes == family_codes[affected[0]])
        running_time = np.nansum(ledger.running_time[family])
        log_hours = log_data.calendar_hours or np.fmax.reduce(watched_hours[family])
        can_show_ageing = running_time and groups.units.events[units].sum() >= FEWEST_LIVES
        subjects.append(
            ComponentEvidence(
                asset=groups.keys.row(group)[0] if role and "asset" in log.columns else None,
                name=labels[group],
                role=role or "asset",
                machines=int(still_here[family].sum()),
                machines_affected=int(still_here[affected].sum()),
                failures=int(evidence.failures[group]),
                downtime=known(totals["downtime"][group]),
                cost=known(totals["cost"][group]),
                years=known(log_hours / YEAR_HOURS),
                share=float(shares[place]),
                zone=str(zones[place]),
                mtbf=known(float(mtbf(running_time, evidence.counted[group]))),
                use=_mean_use(by_asset.use[family]),
                unit=log.unit,
                beta=known(evidence.fits.beta[group]),
                phase=evidence.fits.phase[group].item(),
                worsening=bool(worsening[group]),
                part=part,
                modes=modes,
                action=actions[0] if actions else None,
                mostly_mended=bool(mostly_mended[group]),
                ageing=ageing_of(log, evidence, group, family) if can_show_ageing else (),
                year_ahead=year_ahead,
            )
        )
    return _share_evidence_of_wear(subjects)


def _places_to_study(
    log: Log, evidence: Evidence, labels: Sequence[str | None], order: Sequence[int]
) -> list[int]:
    """Return the places in the Pareto's `order` of the groups that are to become subjects."""
    groups = evidence.groups
    # No round can be sent to the rows that name no machine, in a log that names the others.
    on_no_machine = (groups.keys[:, 0] == UNNAMED).to_numpy() & (len(log.assets) > 1)
    has_planned_renewals = groups.sizes > evidence.failures
    places = [
        place
        for place, group in enumerate(order)
        if labels[group] is not None
        and not on_no_machine[group]
        and (place < MOST_SUBJECTS or has_planned_renewals[group])
    ]
    return places[:_MOST_SUBJECTS_WITH_RENEWED]


def _mean_use(uses: Array) -> float | None:
    """Return the mean use of the machines whose use is known. None stands for zero or unknown."""
    if not np.isfinite(uses).any():
        return None
    return float(np.nanmean(uses)) or None


def _share_evidence_of_wear(subjects: list[ComponentEvidence]) -> list[ComponentEvidence]:
    """Return the subjects, with each chance of wear revised by the rest of the plant.

    A part that wears on other machines is more likely to wear on these. And where few parts of the
    plant wear, a part that seems to wear is more likely to do so by chance.
    """
    beliefs_by_name: dict[str, dict[Ageing, Belief]] = {}
    for subject in subjects:
        for ageing in subject.ageing:
            if ageing.belief:
                beliefs_by_name.setdefault(subject.name, {})[ageing] = ageing.belief
    all_beliefs = [belief for beliefs in beliefs_by_name.values() for belief in beliefs.values()]
    share_in_plant = share_that_ages(all_beliefs)
    revised: dict[Ageing, Belief] = {}
    for beliefs in beliefs_by_name.values():
        revised.update(zip(beliefs, informed(list(beliefs.values()), share_in_plant), strict=True))
    return [
        replace(subject, ageing=[replace(old, belief=revised.get(old)) for old in subject.ageing])
        for subject in subjects
    ]


def _mostly_mended(log: Log, groups: Groups) -> Array:
    """Return, for each group, whether under half of its wordings tell of a replacement.

    This is false for every group if the components were not drawn from free text.
    """
    text = workings(log).text
    if text is None or "component" not in text.labels:
        return np.zeros(len(groups), bool)
    # The last element serves the entries that have no wording, whose index is −1.
    wording_replaces = np.array(
        [meaning.action == "replace" for meaning in text.meanings] + [False]
    )
    entry_replaces = wording_replaces[text.of_entries(workings(log).entries)[groups.entry]]
    entry_counts = _entry_counts(groups)
    return np.asarray(run_sums(entry_replaces, entry_counts) < entry_counts / 2)


def _entry_counts(groups: Groups) -> Array:
    """Return the number of the log's entries in each group. One event may hold several."""
    return run_sums(groups.events.size, groups.sizes).astype(int)


def _years_ahead(
    log: Log, evidence: Evidence, service: float, chosen_groups: Sequence[int]
) -> list[YearAhead | None]:
    """Return next year's forecast for each chosen group, or None where there is no forecast."""
    counts = forecaster(log, evidence, YEAR_DAYS).counts()
    expected, stock = counts.expected, counts.quantile(service)
    chance = counts.at_most(stock)
    return [
        None
        if np.isnan(expected[group])
        else YearAhead(float(expected[group]), int(stock[group]), float(chance[group]))
        for group in chosen_groups
    ]


def _parts_and_modes(
    log: Log,
    role: str | None,
    names: Sequence[str],
    repairs: Sequence[Sequence[str]],
    groups: Groups,
    chosen_groups: Sequence[int],
) -> list[tuple[Meaning, ModeShares]]:
    """Return the part and the failure modes of each chosen group, as the log's words tell them.

    `names` and `repairs` hold each chosen group's label, and its repairs, the commonest first.
    """
    label_counts = _count_mode_labels(log, groups, chosen_groups)
    mode_labels = (label for counts in label_counts for labels in counts for label in labels)
    meanings = meanings_of(chain(names, *repairs, mode_labels))
    parts_and_modes = []
    for name, actions, counts in zip(names, repairs, label_counts, strict=True):
        part = meanings[name]
        if role == "component":
            # In a column of components, "Tool change" is a function of the machine, and no tool.
            if workings(log).text is None and part.action is not None:
                part = Meaning()
        elif role and actions and meanings[actions[0]].strength > part.strength:
            # The usual repair of a symptom can name the part better than the symptom does.
            part = meanings[actions[0]]
        parts_and_modes.append((part, _mode_shares(counts, meanings)))
    return parts_and_modes


def _count_mode_labels(
    log: Log, groups: Groups, chosen_groups: Sequence[int]
) -> list[Counter[tuple[str, ...]]]:
    """For each chosen group, count its failures by their labels in the mode and cause columns.

    The causes are left out if the log's free text was read, since that gave the modes already.
    """
    labels = workings(log).entries.labels
    roles = ("mode", "cause") if workings(log).text is None else ("mode",)
    columns = [labels[role] for role in roles if role in labels]
    edges = np.append(0, np.cumsum(_entry_counts(groups)))
    is_failure = np.repeat(groups.events.failed, groups.events.size)
    label_counts: list[Counter[tuple[str, ...]]] = []
    for group in chosen_groups:
        in_group = slice(edges[group], edges[group + 1])
        entries = groups.entry[in_group][is_failure[in_group]][:_MOST_ROWS_FOR_MODES]
        cells = [
            [column.names[code] if code >= 0 else "" for code in column.codes[entries]]
            for column in columns
        ]
        label_counts.append(Counter(zip(*cells, strict=True)))
    return label_counts


def _mode_shares(
    label_counts: Counter[tuple[str, ...]], meanings: dict[str, Meaning]
) -> ModeShares:
    """Return the share of the failures in each mode, by each failure's first clear label."""
    failures: Counter[str | None] = Counter()
    for labels, count in label_counts.items():
        modes = (meanings[label].mode for label in labels)
        failures[next((mode for mode in modes if mode not in _VAGUE_MODES), None)] += count
    if not failures:
        return [(None, 1.0)]
    return [(mode, count / failures.total()) for mode, count in failures.most_common()]

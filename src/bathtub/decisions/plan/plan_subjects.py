"""The subjects of a plan: what the log shows of each component on each family of machines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from bathtub.core.arrays import Array, Flags, Indices, run_sums
from bathtub.core.ledger import YEAR_DAYS, YEAR_HOURS, mtbf
from bathtub.core.results import known, workings
from bathtub.decisions.fmeca.fmeca_draft import meanings_of
from bathtub.decisions.plan.actions import MOST_ACTIONS
from bathtub.decisions.plan.component_evidence import (
    WHOLE,
    ComponentEvidence,
    ModeShares,
    Remedy,
    Share,
    Twins,
)
from bathtub.evidence.ageing import Ageing, ageing_of
from bathtub.evidence.fault_machines import machines_concerned, odd_machines
from bathtub.evidence.fault_record import FaultReader
from bathtub.evidence.group_evidence import (
    FEWEST_LIVES,
    Evidence,
    gather,
    main_label,
    rows_and_actions,
)
from bathtub.evidence.outlook import forecaster, gone_by
from bathtub.evidence.pareto import MEASURES, Zoning, rank
from bathtub.evidence.stakes import MOST_PRIORITIES, Stakes, stakes_of
from bathtub.evidence.usual_fix import usual_fixes
from bathtub.history.entries.naming import UNNAMED
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log, names_its_machines
from bathtub.life.belief import Belief, informed, share_that_ages
from bathtub.taxonomy.classify_wordings import Meaning
from bathtub.taxonomy.kind_fit import fitting_kind
from bathtub.taxonomy.library import Library
from bathtub.taxonomy.non_faults import names_no_fault

# To keep a large plant quick, only the costliest subjects are studied. A cheaper subject is added
# if the log shows planned renewals of it, since its schedule may need a review.
MOST_SUBJECTS, _MOST_SUBJECTS_WITH_RENEWED = 400, 800
# Finding a usual fix takes time, so it is sought for no more subjects than can get a check.
MOST_SUBJECTS_CHECKED = 60
_WEIGHT_OF_NO_FAULT = 1e-9  # Not zero, so that a log with no other label can still be ranked.
# A judgement: a fault with less of the plant's stake is too small to act on, however it recurs.
_LEAST_SHARE_RAISED = 0.005
# A log of less than a week is little more than its own stops, so it gives no yearly stake: one stop
# of two hours would stand for a whole year of downtime.
_LEAST_HOURS_FOR_A_STAKE = 7 * 24


def subjects_of(log: Log, zoning: Zoning, library: Library) -> list[ComponentEvidence]:
    """Return the evidence on each subject of the log, the one with most at stake first.

    The subjects are the log's components, or else its causes or modes, or else its machines. A
    subject whose machines are all gone is left out.
    """
    role = main_label(log)
    groups = group_log(log, ["family", role] if role else ["family"], seen_only=True)
    evidence = gather(log, groups, "fisher")
    counts = forecaster(log, evidence, YEAR_DAYS).counts()
    stakes = stakes_of(log, groups, rank_by=zoning.rank_by, counts=counts)
    totals = {measure: evidence.totals[measure] for measure in MEASURES}
    totals[stakes.measure] = stakes.groups.weight.copy()
    # A label that names no fault must not take the place of a fault in zone A.
    for group in np.argsort(-stakes.groups.weight)[: MOST_SUBJECTS if role else 0].tolist():
        if names_no_fault(groups.keys[group, -1] or ""):
            totals[stakes.measure][group] *= _WEIGHT_OF_NO_FAULT
    if (ranking := rank(totals, replace(zoning, rank_by=zoning.rank_by or stakes.measure))) is None:
        return []
    _, order, _, zones = ranking
    is_here = ~gone_by(log)
    places = _places_to_study(log, evidence, order.tolist(), is_here)
    chosen_groups = order[places].tolist()
    repairs = [actions for _, actions in rows_and_actions(log, groups, chosen_groups)]
    names = groups.keys[:, -1].gather(chosen_groups).to_list() if role else []
    labels: dict[str, list[str]] = {}
    for key in groups.keys[chosen_groups].rows():
        labels.setdefault(key[0], []).append(key[-1])
    plant = _Plant(
        log=log,
        evidence=evidence,
        stakes=stakes,
        reader=FaultReader(log, groups, role),
        library=library,
        meanings=meanings_of(chain(names, *repairs, [""])),
        labels=labels,
        is_here=is_here,
        family_codes=asset_attribute(log, "family").codes,
        worsening=evidence.worsening_confirmed,
        mostly_mended=_mostly_mended(log, groups),
    )
    subjects = [
        plant.subject(group, str(zones[place]), actions, number < MOST_SUBJECTS_CHECKED)
        for number, (place, group, actions) in enumerate(
            zip(places, chosen_groups, repairs, strict=True)
        )
    ]
    return _share_evidence_of_wear(_with_enough_in_zone_a(subjects))


def _with_enough_in_zone_a(subjects: list[ComponentEvidence]) -> list[ComponentEvidence]:
    """Return the subjects, with the first few recurring faults of a varied log put in zone A.

    Single stops and old faults can fill zone A, and leave nothing to prevent.
    """
    if len(subjects) <= MOST_PRIORITIES:
        return subjects
    recurring = [
        subject
        for subject in subjects
        if subject.failures > 1
        and subject.record.in_last_year not in (0, 1)
        and subject.share >= _LEAST_SHARE_RAISED
        and not names_no_fault(subject.name)
    ][:MOST_ACTIONS]
    return [
        replace(subject, zone="A", split=[replace(fault, zone="A") for fault in subject.split])
        if subject in recurring
        else subject
        for subject in subjects
    ]


@dataclass(frozen=True, slots=True, eq=False)
class _Plant:
    """What is worked out once for the whole log, from which each subject is drawn."""

    log: Log
    evidence: Evidence
    stakes: Stakes
    reader: FaultReader
    library: Library
    meanings: Mapping[str, Meaning]  # of the labels and of the commonest repairs
    labels: Mapping[str, Sequence[str]]  # for each family, the labels of its subjects
    is_here: Flags  # for each asset
    family_codes: Indices  # for each asset
    worsening: Flags  # for each group
    mostly_mended: Flags  # for each group

    def subject(
        self, group: int, zone: str, repairs: Sequence[str], seeks_fix: bool
    ) -> ComponentEvidence:
        """Return the evidence on one group. `repairs` are its commonest actions."""
        log, evidence, role = self.log, self.evidence, self.reader.role
        groups, log_data = evidence.groups, workings(log)
        units = np.arange(*np.searchsorted(groups.units.group, [group, group + 1]))
        family_code = self.family_codes[groups.units.asset[units[0]]]
        family = np.flatnonzero(self.family_codes == family_code)
        ledger = log_data.running.ledger
        running_time = np.nansum(ledger.running_time[family])
        log_hours = self._hours_logged(family)
        ageing: Sequence[Ageing] = ()
        if running_time and groups.units.events[units].sum() >= FEWEST_LIVES:
            ageing = ageing_of(log, evidence, group, family)
        family_name, name = groups.keys[group, 0], groups.keys[group, -1]
        members = family[self.is_here[family]]
        figures = self._figures(units, members, name, seeks_fix)
        part = self._part(name if role else "", repairs)
        wordings = [*figures["record"].wordings, *((repair, 1) for repair in repairs)]
        # The header of the machines' column, such as "Aircraft", may say what their names do not.
        machine_words = [family_name, *figures["assets"], log.columns.get("asset")]
        subject = ComponentEvidence(
            asset=family_name if role and "asset" in log.columns else None,
            name=name,
            role=role or "asset",
            years=known(log_hours / YEAR_HOURS),
            zone=zone,
            mtbf=known(float(mtbf(running_time, evidence.counted[group]))),
            use=_mean_use(log_data.running.totals.use[family]),
            unit=log.unit,
            beta=known(evidence.fits.beta[group]),
            phase=evidence.fits.phase[group].item(),
            worsening=bool(self.worsening[group]),
            part=part,
            kind=fitting_kind(
                self.library, part, name, machine_words, wordings, self.labels[family_name]
            ),
            action=repairs[0] if repairs else None,
            mostly_mended=bool(self.mostly_mended[group]),
            ageing=ageing,
            machine_shares=self._machine_shares(units) if len(ageing) > 1 else {},
            family=family_name,
            **figures,
        )
        return replace(subject, split=self._split(subject, units, members, seeks_fix))

    def _figures(
        self, units: Indices, members: Indices, name: str, seeks_fix: bool
    ) -> dict[str, Any]:
        """Return the fields of a subject that depend on its machines.

        `members` are the like machines that are still here, and `units` the subject's units.
        """
        reader, stakes = self.reader, self.stakes.units
        events, failures = reader.failures_of(units), self._failures_on(units, members)
        concerned = members[machines_concerned(failures)] if failures.any() else members
        hours = _known_sum(stakes.hours[units])
        cost = _known_sum(np.append(stakes.cost[units], stakes.lost_production[units]))
        if self._hours_logged(np.arange(len(self.log.assets))) < _LEAST_HOURS_FOR_A_STAKE:
            hours = cost = None
        return {
            "assets": self._names(concerned),
            "affected": self._names(members[failures > 0]),
            "failures": len(events),
            "downtime": _known_sum(reader.hours(events)),
            "cost": _known_sum(reader.costs(events)),
            "failures_ahead": _known_sum(stakes.failures[units]),
            "hours_at_stake": hours,
            "cost_at_stake": cost,
            "share": float(stakes.weight[units].sum() / (stakes.weight.sum() or 1)),
            "modes": self._modes(events),
            "record": reader.record(events),
            "remedy": self._remedy(events) if seeks_fix else None,
        }

    def _hours_logged(self, assets: Indices) -> float:
        """Return the length of the log, or else the longest time that one asset was watched."""
        log_data = workings(self.log)
        watched = log_data.running.ledger.watched[assets]
        return float(log_data.calendar_hours or np.fmax.reduce(watched))

    def _failures_on(self, units: Indices, members: Indices) -> Array:
        """Return the number of failures of those units on each of the `members`."""
        groups = self.evidence.groups
        assets = groups.units.asset[groups.events.unit[self.reader.failures_of(units)]]
        return np.bincount(assets, minlength=len(self.log.assets))[members]

    def _names(self, assets: Indices) -> tuple[str, ...]:
        """Return the names of the assets, or none if the log has no names for its machines."""
        has_names = names_its_machines(self.log)
        return tuple(self.log.assets[asset] for asset in assets) if has_names else ()

    def _split(
        self, subject: ComponentEvidence, units: Indices, members: Indices, seeks_fix: bool
    ) -> list[ComponentEvidence]:
        """Return a subject for each odd machine and one for the rest, or none if none is odd."""
        failures = self._failures_on(units, members)
        running = workings(self.log).running.ledger.running_time[members]
        odd = odd_machines(failures, running)
        if not len(odd):
            return []
        rest = np.setdiff1d(np.arange(len(members)), odd)
        twins = Twins(len(rest), int(failures[rest].sum()))
        subjects = []
        for places in (*odd[:, None], rest):
            if not failures[places].any():
                continue
            machines = members[places]
            their_units = units[np.isin(self.evidence.groups.units.asset[units], machines)]
            figures = self._figures(their_units, machines, subject.name, seeks_fix)
            narrower = replace(
                subject,
                mtbf=known(float(mtbf(np.nansum(running[places]), figures["failures"]))),
                twins=None if places is rest else twins,
                **figures,
            )
            if narrower.failures < subject.failures:
                # The law and the trend were measured on the whole family, and may not be theirs.
                narrower = replace(narrower, phase="random", worsening=False, ageing=())
            subjects.append(narrower)
        return subjects

    def _machine_shares(self, units: Indices) -> dict[str, Share]:
        """Return each machine's share of what the units have at stake, and of their failures."""
        stakes, assets = self.stakes.units, self.evidence.groups.units.asset[units]
        money = np.nan_to_num(stakes.cost[units]) + np.nan_to_num(stakes.lost_production[units])
        figures = stakes.weight[units], self._failures_on(units, assets), stakes.hours[units], money
        shares = np.nan_to_num(np.array(figures))
        totals = shares.sum(axis=1, keepdims=True)
        shares /= np.where(totals > 0, totals, 1)
        return {
            self.log.assets[asset]: Share(*figures)
            for asset, figures in zip(assets, shares.T.tolist(), strict=True)
        }

    def _part(self, name: str, repairs: Sequence[str]) -> Meaning:
        """Return the part that a label speaks of. `repairs` are its commonest actions."""
        part, role = self.meanings[name], self.reader.role
        if role == "component":
            # In a column of components, "Tool change" is a function of the machine, and no tool.
            return Meaning() if workings(self.log).text is None and part.action else part
        if role and repairs and self.meanings[repairs[0]].strength > part.strength:
            # The usual repair of a symptom can name the part better than the symptom does.
            return self.meanings[repairs[0]]
        return part

    def _modes(self, events: Indices) -> ModeShares:
        """Return the share of each failure mode among the events, the weightiest first."""
        modes = self.reader.modes(events)
        shares = [(mode, self._share(events, is_in_mode)) for mode, is_in_mode in modes.items()]
        return sorted(shares, key=lambda pair: -pair[1].weight) or [(None, WHOLE)]

    def _share(self, events: Indices, is_chosen: Flags) -> Share:
        """Return the share that the chosen events have of the failures, the hours and the cost."""
        hours = np.nan_to_num(self.reader.hours(events))
        assets = self.evidence.groups.units.asset[self.evidence.groups.events.unit[events]]
        lost_production = np.nan_to_num(hours * workings(self.log).cost_per_hour[assets])
        money = np.maximum(np.nan_to_num(self.reader.costs(events)), 0) + lost_production
        shares = {"count": float(is_chosen.mean())}
        for measure, values in (("downtime", hours), ("cost", money)):
            total = values.sum()
            shares[measure] = float(values[is_chosen].sum() / total) if total else shares["count"]
        return Share(shares[self.stakes.measure], *shares.values())

    def _remedy(self, events: Indices) -> Remedy | None:
        """Return the usual fix of the failures, with its share of them and its pace."""
        [fix] = usual_fixes(self.log, [self.reader.entries(events)])
        if fix is None:
            return None
        fix = fix.preventive or fix
        share = self._share(events, self.reader.holds_any(events, fix.entries))
        return Remedy(fix, share, self.reader.gaps_in_days(fix.entries))


def _known_sum(values: Array) -> float | None:
    """Return the sum of the known values, or None if none is known."""
    return None if np.isnan(values).all() else float(np.nansum(values))


def _places_to_study(
    log: Log, evidence: Evidence, order: Sequence[int], is_here: Flags
) -> list[int]:
    """Return the places in the ranking's `order` of the groups that are to become subjects."""
    groups = evidence.groups
    # No round can be sent to the rows that name no machine, in a log that names the others.
    on_no_machine = (groups.keys[:, 0] == UNNAMED).to_numpy() & (len(log.assets) > 1)
    is_wanted = groups.keys[:, -1].is_not_null().to_numpy() & ~on_no_machine
    is_wanted &= groups.over_units(is_here[groups.units.asset]) > 0
    has_planned_renewals = groups.sizes > evidence.failures
    places = [
        place
        for place, group in enumerate(order)
        if is_wanted[group] and (place < MOST_SUBJECTS or has_planned_renewals[group])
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

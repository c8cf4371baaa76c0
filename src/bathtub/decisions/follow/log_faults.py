"""Finding the machines and the failures that a task is about, under the log's present labels."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from bathtub.core.arrays import Flags, Floats, Indices, run_members
from bathtub.core.results import workings
from bathtub.decisions.fmeca.fmeca_draft import match_key
from bathtub.evidence.group_evidence import main_label
from bathtub.history.events.event_groups import Groups, group_log
from bathtub.history.events.pooling import asset_attribute
from bathtub.history.log import Log, names_its_machines
from bathtub.history.time.clock import wall_hours


class _Index:
    """Finds a label among `names`: as it is, else as it was `renamed`, else by its main words."""

    def __init__(self, names: Sequence[str | None], renamed: Mapping[str, str]) -> None:
        self.names = names
        self._renamed = renamed
        self._renamed_by_words = {match_key(old): new for old, new in renamed.items()}
        self._places: dict[str | None, list[int]] = {}
        for place, name in enumerate(names):
            if name is not None:
                self._places.setdefault(name, []).append(place)

    @cached_property
    def _names_by_words(self) -> dict[tuple[str, ...], list[str | None]]:
        by_words: dict[tuple[str, ...], list[str | None]] = {}
        for name in self._places:
            by_words.setdefault(match_key(name), []).append(name)
        return by_words

    def places_of(self, label: str | None) -> list[int]:
        """Return where the label stands among the names. Words that fit two names fit none."""
        if label and label not in self._places:
            label = self._renamed.get(label) or self._renamed_by_words.get(match_key(label), label)
        if label and label not in self._places:
            alike = self._names_by_words.get(match_key(label), [])
            label = alike[0] if len(alike) == 1 else None
        return self._places.get(label, [])


@dataclass(frozen=True, eq=False)
class LogFaults:
    """The failures of a log, in the groups from which a plan is drawn.

    `role` is that of the labels that name the faults, or None if only the machines are known.
    Times are in days since 1970 on the wall clock.
    """

    log: Log
    role: str | None

    @cached_property
    def groups(self) -> Groups:
        by = ["family", self.role] if self.role else ["family"]
        return group_log(self.log, by, seen_only=True)

    @cached_property
    def recorded(self) -> tuple[float, float] | None:
        """The start and the end of the records, or None if the log has no dates."""
        log_data = workings(self.log)
        if log_data.recorded is None or not log_data.calendar_hours:
            return None
        start, end = wall_hours(pl.Series(log_data.recorded)) / 24
        return float(start), float(end)

    @cached_property
    def event_days(self) -> Floats:
        return np.asarray(workings(self.log).stops.wall[self.groups.events.stop] / 24)

    @cached_property
    def event_assets(self) -> Indices:
        return np.asarray(self.groups.units.asset[self.groups.events.unit])

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each machine. It is empty for a lone machine that is named after its file."""
        has_names = names_its_machines(self.log)
        return self.log.assets if has_names else ("",)

    @cached_property
    def service(self) -> tuple[Floats, Floats]:
        """The times from which and until which the log watched each machine in service."""
        assert self.recorded is not None
        log_data, (start, end) = workings(self.log), self.recorded
        totals, window_days = log_data.running.totals, (log_data.calendar_hours or 0) / 24
        came = start + np.nan_to_num(totals.came) * window_days
        left = np.minimum(start + (1 - np.nan_to_num(totals.left)) * window_days, end)
        # A machine that fell silent is known to be gone only later, but left at its last stop.
        last_stops = np.full(len(came), -np.inf)
        np.fmax.at(last_stops, log_data.stops.asset, log_data.stops.wall / 24)
        gone = np.where(log_data.gone_at / 24 < end, log_data.gone_at / 24, last_stops)
        return came, np.where(log_data.gone_at < np.inf, np.minimum(left, gone), left)

    def days_in_service(self, assets: Indices, start: Floats | float, end: float) -> Floats:
        """Return the days for which the log watched each of the `assets` between two times."""
        came, left = self.service
        days = np.minimum(left[assets], end) - np.maximum(came[assets], start)
        return np.asarray(np.maximum(days, 0))

    def machines_named(self, names: Iterable[str]) -> Indices:
        """Return the position in the log of each machine, or −1 if the log does not have it."""
        return np.array([(self._machines.places_of(name) or [-1])[0] for name in names], np.intp)

    def machines_of(self, name: str) -> Indices:
        """Return the position of the machine with that name, or else those of that family."""
        if (machine := self.machines_named([name]))[0] >= 0:
            return machine
        return np.array(self._families.places_of(name), np.intp)

    def failures_of(self, label: str | None, assets: Indices) -> Indices:
        """Return the events that are failures with that label, on those machines."""
        groups = self.groups
        if self.role is None:
            units = np.flatnonzero(np.isin(groups.units.asset, assets))
        else:
            chosen = np.array(self._labels.places_of(label), np.intp)
            units = run_members(groups.unit_counts, chosen)
            units = units[np.isin(groups.units.asset[units], assets)]
        events = run_members(groups.units.events, units)
        return np.asarray(events[groups.events.failed[events]])

    def are_in_mode(self, events: Indices, mode: str) -> Flags:
        """Return whether each of the `events` has that mode, as an FMECA draft names modes."""
        modes, code_of_event = self._modes
        return np.isin(code_of_event[events], modes.places_of(mode))

    def label_now(self, label: str | None) -> str | None:
        """Return the name of a fault as the log now writes it, or as it is if the log lacks it."""
        places = self._labels.places_of(label)
        return self._labels.names[places[0]] if len(places) else label

    def _index(self, names: Iterable[str | None]) -> _Index:
        return _Index(list(names), workings(self.log).recipe.merge)

    @cached_property
    def _machines(self) -> _Index:
        return self._index(self.names)

    @cached_property
    def _families(self) -> _Index:
        """The family of each machine."""
        families = asset_attribute(self.log, "family")
        return self._index(families.names[code] for code in families.codes)

    @cached_property
    def _labels(self) -> _Index:
        """The label of each group."""
        return self._index(self.groups.keys[:, -1] if self.role else ())

    @cached_property
    def _modes(self) -> tuple[_Index, Indices]:
        """The modes, and the position among them of each event's mode."""
        role, groups = main_label(self.log, ("mode", "cause")), self.groups
        if role is None:
            return self._index(()), np.full(len(groups.events.unit), -1)
        labels = workings(self.log).entries.labels[role]
        return self._index(labels.names), labels.codes[groups.entry[groups.first_entries]]

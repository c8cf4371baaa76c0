"""When machines came, which are gone, and what an hour of each machine's downtime costs."""

import numpy as np

from bathtub.core.arrays import Flags, Floats, run_maxima
from bathtub.core.findings import Refusal
from bathtub.history.audit import Audit
from bathtub.history.entries.entries import Entries
from bathtub.history.entries.register import named_assets
from bathtub.history.entries.service_words import names_say_gone
from bathtub.history.events.stops import Stops
from bathtub.history.recipe import Recipe
from bathtub.history.time.clock import Clock
from bathtub.history.time.window import Window

# The last orders on a machine may be written a little after it has left. A failure later than this
# shows that the register's date is wrong, or that the machine came back.
_LATE_ORDER_HOURS = 30 * 24


def report_unknown_machines(entries: Entries, recipe: Recipe, audit: Audit) -> None:
    """Report each --gone and --in-service that names no asset of the whole log."""
    unused = [
        f"{flag} {name}"
        for flag, names in (("--gone", recipe.gone), ("--in-service", recipe.in_service))
        for name in named_assets(entries.asset_names, entries.register, names)[1]
    ]
    if unused:
        audit.note("option-unused", "warning", options=unused)


def leaving_times(
    stops: Stops, window: Window | None, is_long_silent: Flags, recipe: Recipe, audit: Audit
) -> Floats:
    """Return the wall hour from which each asset is known to be gone, or infinity if it is not.

    The owner's word comes first, then the register, the machine's name, and a long silence.
    """
    names = np.array(stops.asset_names, object)
    register = stops.members.entries.register
    stated_gone, _ = named_assets(stops.asset_names, register, recipe.gone)
    stays, _ = named_assets(stops.asset_names, register, recipe.in_service)
    for name in names[stated_gone & stays]:
        raise Refusal("options-clash", options=[f"--gone {name}", f"--in-service {name}"])

    dates = _from_register(stops, "out_of_service")
    end = np.inf if window is None else window.wall_end
    has_left = dates <= end
    if has_left.any():  # Only for speed.
        fails_later = stops.failed & (stops.wall > dates[stops.asset] + _LATE_ORDER_HOURS)
        audit.flag("after-service", stops, fails_later & ~stays[stops.asset])
        has_left[stops.asset[fails_later]] = False
    reasons = {
        "stated": stated_gone,
        "register": has_left | (_from_register(stops, "is_gone") == 1),
        "name": names_say_gone(stops.asset_names),
        "silent": is_long_silent,
    }
    reason = np.where(stays, "", np.select(list(reasons.values()), list(reasons), ""))
    if not (is_gone := reason != "").any():
        return np.full(len(names), np.inf)
    audit.note("machines-gone", **{why: names[reason == why].tolist() for why in reasons})
    sizes = np.bincount(stops.asset, minlength=len(names))
    last_stops = run_maxima(np.nan_to_num(stops.wall, nan=-np.inf), sizes)
    # A silence is known to be a departure only once the log has ended.
    times = np.where(reason == "silent", end, np.where(has_left, dates, last_stops))
    return np.where(is_gone, times, np.inf)


def costs_per_hour(stops: Stops, failure_hours: Floats, recipe: Recipe, audit: Audit) -> Floats:
    """Return the price of an hour of each asset's downtime: the register's, or else the plant's.

    It is NaN where neither is given. `failure_hours` holds each asset's hours of failure.
    """
    in_register = _from_register(stops, "cost_per_hour")
    prices, is_in_register = in_register, ~np.isnan(in_register)
    if recipe.cost_per_hour is not None:
        prices = np.where(is_in_register, in_register, recipe.cost_per_hour)
    if np.isnan(prices).all():
        return prices
    if not np.nansum(failure_hours) > 0:
        audit.note("price-without-hours", "warning")
        return prices
    listed = stops.members.entries.register.values()
    all_have_one = is_in_register.all() and all(item.cost_per_hour is not None for item in listed)
    if recipe.cost_per_hour is not None and all_have_one:
        audit.note("price-overridden", "warning")
    if (has_no_price := np.isnan(prices) & (failure_hours > 0)).any():
        names = np.array(stops.asset_names, object)
        audit.note("price-missing", "warning", assets=names[has_no_price].tolist())
    if unknown := np.count_nonzero(stops.failed & np.isnan(stops.hours)):
        audit.note("price-of-known-hours", count=int(unknown))
    return prices


def _from_register(stops: Stops, field: str) -> Floats:
    """Return one field of `Machine` as a number for each asset, or NaN where it is not given."""
    register = stops.members.entries.register
    if not register:  # Only for speed.
        return np.full(len(stops.asset_names), np.nan)
    return np.array([getattr(register.get(name), field, None) for name in stops.asset_names], float)


def hours_before_service(
    stops: Stops, window: Window | None, clock: Clock, audit: Audit
) -> Floats | None:
    """Return the hours of the window that had gone by when each asset entered service.

    Return None if the register gives no such date. A date is ignored if the asset stopped before
    it.
    """
    register = stops.members.entries.register
    dates = [register[name].in_service if name in register else None for name in stops.asset_names]
    if window is None or not any(dates):
        return None
    in_service = np.array(dates, float)
    too_early = stops.wall < in_service[stops.asset]
    audit.flag("before-service", stops, too_early)
    in_service[stops.asset[too_early]] = np.nan
    hours_late = clock.hours(np.nan_to_num(in_service)) - clock.hours(np.array([window.wall_start]))
    return np.where(np.isnan(in_service), 0.0, np.clip(hours_late, 0, window.end - window.start))

"""The options that the owner gave, and that this log gave no use to."""

from bathtub.core.results import workings
from bathtub.history.events.pooling import unmatched_patterns
from bathtub.history.log import Log
from bathtub.history.recipe import Recipe, wanted


def unused_options(stated: Recipe, log: Log) -> list[str]:
    """Each as it was typed."""
    roles, text = log.columns.keys(), workings(log).text
    unused = [f"--family {own}" for own in unmatched_patterns(stated.family, log.assets)]
    unused += [
        f"--unit {role}={unit}"
        for role, unit in stated.units.items()
        if role not in {*roles, "clock"}
    ]
    idle: dict[str, object] = {}
    if not {"downtime", "ttr", "end", "end_time", "state"} & roles:
        idle |= {"--zero": stated.zero, "--minor": stated.minor, "--daily-rows": stated.daily_rows}
    if "start" not in roles:
        unused += [f"--closed {days}" for days in stated.closed]
        idle |= {"--dates": stated.dates, "--timezone": stated.timezone}
    if wanted(stated.block) and not any(finding.code == "block-read" for finding in log.findings):
        unused += [f"--block {block}" for block in stated.block]
    for role, rules in (("component", stated.component_of), ("mode", stated.mode_of)):
        matched = text.matched_words(role) if text else ()
        unused += [f"--{role}-of {a}={b}" for a, b in rules.items() if a not in matched]
    if text is None:
        idle |= {"--wordings": stated.wordings, "--routine": stated.routine}
        idle["--free-text"] = stated.free_text if stated.free_text == "read" else None
    return unused + [f"{flag} {value}" for flag, value in idle.items() if value]

"""Find the options that the owner gave and that had no effect on this log."""

from bathtub.core.results import workings
from bathtub.history.events.pooling import unmatched_patterns
from bathtub.history.log import Log
from bathtub.history.recipe import Recipe, wanted


def unused_options(stated: Recipe, log: Log) -> list[str]:
    """Return each option that had no effect, written as on the command line."""
    roles, text = log.columns.keys(), workings(log).text
    unused = [f"--family {pattern}" for pattern in unmatched_patterns(stated.family, log.assets)]
    unused += [
        f"--unit {role}={unit}"
        for role, unit in stated.units.items()
        if role not in {*roles, "clock"}
    ]
    without_effect: dict[str, object] = {}
    if not {"downtime", "ttr", "end", "end_time", "state"} & roles:
        without_effect |= {
            "--zero": stated.zero,
            "--minor": stated.minor,
            "--daily-rows": stated.daily_rows,
        }
    if "start" not in roles:
        without_effect |= {"--dates": stated.dates, "--timezone": stated.timezone}
    if wanted(stated.block) and not any(finding.code == "block-read" for finding in log.findings):
        unused += [f"--block {block}" for block in stated.block]
    for role, rules in (("component", stated.component_of), ("mode", stated.mode_of)):
        matched = text.matched_words(role) if text else ()
        unused += [
            f"--{role}-of {words}={label}" for words, label in rules.items() if words not in matched
        ]
    if text is None:
        without_effect |= {"--wordings": stated.wordings, "--routine": stated.routine}
        without_effect["--free-text"] = stated.free_text if stated.free_text == "read" else None
    return unused + [f"{flag} {value}" for flag, value in without_effect.items() if value]

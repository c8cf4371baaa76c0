"""A log of belts that last about 94 days, for the tests of edited plans and of exports."""

import datetime as dt

START = dt.date(2027, 5, 3)  # a Monday
COSTS = {"cost_planned": 1, "cost_failure": 10}
COST_OPTIONS = ("--cost-planned", "1", "--cost-failure", "10", "--plan-start", str(START))
LIVES = (94, 88, 101, 92, 97, 86, 102, 95, 90, 99, 93, 91)


def belt_log(machines=("Mixer",), hours=4, lives=LIVES, part_of=None):
    """Each machine has a belt and a chain, and every failure takes one new part."""
    rows = [f"2023-12-01 08:00,{machines[0]},Lamp,0.1,"]  # The log begins within the first lives.
    for place, machine in enumerate(machines):
        for part, offset in (("Belt", 0), ("Chain", 30)):
            date = dt.date(2024, 2, 1) + dt.timedelta(offset + 11 * place)
            for days in (0, *lives):
                date += dt.timedelta(days)
                spare = (part_of or {}).get(part, f"{part} kit")
                rows.append(f"{date} 08:00,{machine},{part},{hours},{spare}")
    return "\n".join(["Start,Machine,Component,Downtime (h),Parts used", *sorted(rows)])

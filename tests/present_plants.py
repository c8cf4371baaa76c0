"""Simulated conveyors whose belts have a known life, and are exchanged under a present plan."""

import datetime as dt

import numpy as np

import bathtub

START = dt.date(2027, 1, 4)
COSTS = {"cost_planned": 1, "cost_failure": 5}


def belt_log(shape, scale, interval, *, recorded=True, machines=8, seed=0):
    """Three years of belts that are exchanged at the age `interval`, with all times in days.

    Gearboxes fail at random, twice a year.
    """
    random, rows = np.random.default_rng(seed), []

    def add(day, machine, part, kind, hours):
        if 0 < day < 3 * 365:
            start = dt.datetime(2023, 1, 1) + dt.timedelta(days=float(day))
            rows.append(f"{start:%Y-%m-%d %H:%M},Conveyor {machine},{part},{kind},{hours}")

    for machine in range(1, machines + 1):
        day = -2000 - random.uniform(0, interval)
        for life in scale * random.weibull(shape, 200):
            day += min(life, interval)
            if life < interval or recorded:
                add(day, machine, "Belt", "Breakdown" if life < interval else "Preventive", 2)
        for day in np.cumsum(random.exponential(180, 20)):
            add(day, machine, "Gearbox", "Breakdown", 8)
    return "\n".join(["Start,Machine,Component,Type,Downtime (h)", *sorted(rows)])


def read(folder, text, **choices):
    (folder / "log.csv").write_text(text)
    return bathtub.read_log(folder / "log.csv", **choices)


def task_list(folder, *rows, header="Equipment,Task,Frequency,Duration (min)"):
    (folder / "tasks.csv").write_text("\n".join([header, *rows]), "utf-8")
    return folder / "tasks.csv"


def judge(folder, log, *rows, **options):
    """The plan for a present plan of these rows."""
    return bathtub.make_plan(log, start=START, existing=task_list(folder, *rows), **options)

"""Measure the advice on simulated plants, from the log to the plan, for docs/validation.md.

python tools/validate_advice.py
"""

from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import polars as pl
from scipy import stats

import bathtub
from bathtub.decisions.plan.maintenance_plan import frequency_of

YEAR = 8766.0
SPAN = 3 * YEAR
FAMILIES = ("Press", "Lathe", "Mixer", "Oven", "Crusher", "Hoist", "Dryer", "Kiln", "Loom", "Mill")
DIRT = ("none", "bare dates", "repeat calls", "recording ramps up", "machines come and go")
PLANTS = 40
COST_RATIO = 5.0


def read(rows, dirt, rng):
    """Rows are (machine, part, hour). They are spoilt as a real log is, then read as one."""
    machine, part, hour = (np.array(column) for column in zip(*rows, strict=True))
    kept = np.arange(len(hour))
    if dirt == "repeat calls":
        again = kept[rng.random(len(kept)) < 0.15]
        hour = np.append(hour, hour[again] + rng.uniform(3, 48, len(again)))
        kept = np.append(kept, again)
        machine, part = machine[kept], part[kept]
    seen = hour < SPAN
    if dirt == "recording ramps up":
        seen &= rng.random(len(hour)) < hour / YEAR
    if dirt == "machines come and go":
        names, which = np.unique(machine, return_inverse=True)
        fate, day = rng.integers(8, size=len(names)), rng.uniform(0.2, 0.5, len(names)) * SPAN
        seen &= (fate[which] != 0) | (hour > day[which])
        seen &= (fate[which] != 1) | (hour < SPAN - day[which])
    when = np.datetime64("2022-01-03T00:00") + (60 * hour).astype("timedelta64[m]")
    start = np.datetime_as_string(when, "D" if dirt == "bare dates" else "m")
    frame = pl.DataFrame({"Machine": machine, "Component": part, "Start": start})
    return bathtub.read_log(frame.filter(seen).with_columns(pl.lit(1.0).alias("Downtime (h)")))


def renewals(law, rng, until=SPAN):
    """The part has been in service, and renewed, long before the log opens."""
    hours = np.cumsum(law.rvs(400, random_state=rng)) - rng.uniform(15, 20) * law.mean()
    return hours[(hours > 0) & (hours < until)]


def weibull(beta, mean):
    return stats.weibull_min(beta, scale=mean / stats.weibull_min(beta).mean())


def verdicts(dirt):
    """On each family, a steady belt, a bearing that wears, and a seal that fails young."""
    rng, seen = np.random.default_rng([1, DIRT.index(dirt)]), Counter()
    laws = {"Belt": weibull(1, YEAR), "Bearing": weibull(2.5, YEAR), "Seal": weibull(0.6, YEAR)}
    for _ in range(PLANTS):
        places = product(FAMILIES, range(1, 9), laws)
        rows = [(f"{f} {n}", part, t) for f, n, part in places for t in renewals(laws[part], rng)]
        groups = bathtub.fleet(read(rows, dirt, rng), "family,component").groups
        for part, phase, worn in groups["component", "phase", "wear_out_confirmed"].rows():
            seen.update({part: 1, (part, "worn"): bool(worn), (part, "young"): phase == "infant"})
    cells = (("Belt", "worn"), ("Bearing", "worn"), ("Belt", "young"), ("Seal", "young"))
    return [seen[cell] / seen[cell[0]] for cell in cells]


def trends(dirt):
    """Eighty unequal machines. The first of each family ends five times as bad as it began."""
    rng, seen = np.random.default_rng([2, DIRT.index(dirt)]), Counter()
    for _ in range(PLANTS):
        rows = []
        for family, n in product(FAMILIES, range(1, 9)):
            shares = rng.random(rng.poisson(45 * rng.lognormal(0, 0.4)))
            shares = np.log1p(4 * shares) / np.log(5) if n == 1 else shares
            rows += [(f"{family} {n}", "Belt", SPAN * share) for share in shares]
        for name, trend in bathtub.fleet(read(rows, dirt, rng)).groups["asset", "trend"].rows():
            sick = name.endswith(" 1")
            seen.update({sick: 1, (sick, "told"): trend == "worsening"})
    return [seen[sick, "told"] / seen[sick] for sick in (False, True)]


def cost_rates(law, ages):
    """Of age replacement, in planned exchanges an hour."""
    grid = np.linspace(0, 30 * law.mean(), 6000)
    lived = np.cumsum(law.sf(grid + grid[1] / 2)) * grid[1]
    return (law.sf(ages) + COST_RATIO * law.cdf(ages)) / np.interp(ages, grid + grid[1], lived)


def savings(case):
    """Six parts in ten wear, with a life that scatters by 28 to 52 % of its mean."""
    lives, alike, dirt = case
    rng, seen = np.random.default_rng([3, len(lives), alike, DIRT.index(dirt)]), Counter()
    for _ in range(PLANTS):
        laws = {}
        for family in FAMILIES:
            beta, mean = rng.choice([1, 1, 2, 3, 4]), rng.uniform(1, 3) * YEAR
            law = weibull(beta, mean)
            if lives == "lognormal" and beta > 1:
                sigma = np.sqrt(np.log1p(law.var() / mean**2))
                law = stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))
            laws[family, "Bearing"], laws[family, "Belt"] = law, weibull(1, YEAR)
        places = product(laws.items(), range(1, alike + 1))
        rows = [(f"{f} {n}", part, t) for ((f, part), law), n in places for t in renewals(law, rng)]
        plan = bathtub.make_plan(read(rows, dirt, rng), cost_planned=1, cost_failure=COST_RATIO)
        tasks = {(t.asset, t.component): t for t in plan.tasks if t.policy == "systematic"}
        for key, law in laws.items():
            idle, steady = COST_RATIO / law.mean(), np.isclose(law.std(), law.mean())
            best = cost_rates(law, np.linspace(0.05, 3, 200) * law.mean()).min()
            seen.update(possible=0 if steady else max(idle - best, 0), steady=int(steady))
            if task := tasks.get(key):
                true = 1 - cost_rates(law, 24 * frequency_of(task).days) / idle
                low, high = task.saving_bounds
                seen.update(saved=true * idle, needless=int(steady), tasks=1)
                seen.update(stated=task.saving, true=true, held=int(low <= true <= high))
    means = [seen[name] / seen["tasks"] for name in ("stated", "true", "held")]
    return [seen["saved"] / seen["possible"], seen["needless"] / seen["steady"], *means]


def row(labels, shares):
    return "| " + " | ".join([*map(str, labels), *(f"{100 * s:.1f}" for s in shares)]) + " |"


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        print("| dirt | false wear-out | wear found | false infant | infant found ", end="")
        print("| false worsening | worsening found |\n" + "|---" * 7 + "|")
        both = zip(DIRT, pool.map(verdicts, DIRT), pool.map(trends, DIRT), strict=True)
        print(*(row([dirt], ages + trend) for dirt, ages, trend in both), sep="\n")
        print("\n| lives | like machines | dirt | saving captured | needless exchanges ", end="")
        print("| saving stated | true saving | within its bounds |\n" + "|---" * 8 + "|")
        plants = ((10, "none"), (10, "repeat calls"), (4, "none"))
        cases = [(lives, *plant) for lives in ("Weibull", "lognormal") for plant in plants]
        print(*map(row, cases, pool.map(savings, cases)), sep="\n")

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

YEAR = 8766.0  # hours
SPAN = 3 * YEAR  # the length of each log
FAMILIES = ("Press", "Lathe", "Mixer", "Oven", "Crusher", "Hoist", "Dryer", "Kiln", "Loom", "Mill")
# The defects of real logs that the advice must withstand.
DIRT = ("none", "bare dates", "repeat calls", "recording ramps up", "machines come and go")
PLANTS = 40  # simulated for each row of the tables
COST_RATIO = 5.0  # the cost of a failure, in planned replacements


def read(rows, dirt, rng):
    """Add one kind of dirt to a list of failures, and return the `Log` that Bathtub reads.

    Each of the `rows` is (machine, part, hour of the failure).
    """
    machine, part, hour = (np.array(column) for column in zip(*rows, strict=True))
    source_rows = np.arange(len(hour))
    if dirt == "repeat calls":
        # 15 % of the failures are logged again, 3 to 48 hours later.
        repeated = source_rows[rng.random(len(source_rows)) < 0.15]
        hour = np.append(hour, hour[repeated] + rng.uniform(3, 48, len(repeated)))
        source_rows = np.append(source_rows, repeated)
        machine, part = machine[source_rows], part[source_rows]
    is_logged = hour < SPAN
    if dirt == "recording ramps up":
        # The share of failures that are logged grows from none to all over the first year.
        is_logged &= rng.random(len(hour)) < hour / YEAR
    if dirt == "machines come and go":
        # One machine in eight arrives late (fate 0), and one in eight leaves early (fate 1).
        names, machine_index = np.unique(machine, return_inverse=True)
        fate = rng.integers(8, size=len(names))
        absence = rng.uniform(0.2, 0.5, len(names)) * SPAN
        is_logged &= (fate[machine_index] != 0) | (hour > absence[machine_index])
        is_logged &= (fate[machine_index] != 1) | (hour < SPAN - absence[machine_index])
    when = np.datetime64("2022-01-03T00:00") + (60 * hour).astype("timedelta64[m]")
    start = np.datetime_as_string(when, "D" if dirt == "bare dates" else "m")
    frame = pl.DataFrame({"Machine": machine, "Component": part, "Start": start})
    return bathtub.read_log(frame.filter(is_logged).with_columns(pl.lit(1.0).alias("Downtime (h)")))


def renewals(law, rng, until=SPAN):
    """Return the hours at which a part fails and is renewed, from 0 to `until`.

    The part has been in service for 15 to 20 mean lives when the log opens.
    """
    hours = np.cumsum(law.rvs(400, random_state=rng)) - rng.uniform(15, 20) * law.mean()
    return hours[(hours > 0) & (hours < until)]


def weibull(beta, mean):
    """Return the SciPy Weibull law that has this shape and this mean life."""
    return stats.weibull_min(beta, scale=mean / stats.weibull_min(beta).mean())


def verdicts(dirt):
    """Return the rates of [false wear-out, wear found, false infant failures, infant ones found].

    Each machine has a belt that fails at a steady rate, a bearing that wears out, and a seal that
    fails young.
    """
    rng = np.random.default_rng([1, DIRT.index(dirt)])
    counts = Counter()
    laws = {"Belt": weibull(1, YEAR), "Bearing": weibull(2.5, YEAR), "Seal": weibull(0.6, YEAR)}
    for _ in range(PLANTS):
        places = product(FAMILIES, range(1, 9), laws)
        rows = [
            (f"{family} {number}", part, hour)
            for family, number, part in places
            for hour in renewals(laws[part], rng)
        ]
        groups = bathtub.fleet(read(rows, dirt, rng), "family,component").groups
        for part, phase, worn in groups["component", "phase", "wear_out_confirmed"].rows():
            counts.update({part: 1, (part, "worn"): bool(worn), (part, "young"): phase == "infant"})
    cells = (("Belt", "worn"), ("Bearing", "worn"), ("Belt", "young"), ("Seal", "young"))
    return [counts[cell] / counts[cell[0]] for cell in cells]


def trends(dirt):
    """Return the rates of [false worsening, worsening found].

    A plant has eighty machines with unequal failure rates. The first machine of each family fails
    five times as often at the end of the log as at its start. The others are steady.
    """
    rng = np.random.default_rng([2, DIRT.index(dirt)])
    counts = Counter()
    for _ in range(PLANTS):
        rows = []
        for family, number in product(FAMILIES, range(1, 9)):
            # The time of each failure, as a share of the log's length.
            shares = rng.random(rng.poisson(45 * rng.lognormal(0, 0.4)))
            shares = np.log1p(4 * shares) / np.log(5) if number == 1 else shares
            rows += [(f"{family} {number}", "Belt", SPAN * share) for share in shares]
        for name, trend in bathtub.fleet(read(rows, dirt, rng)).groups["asset", "trend"].rows():
            is_worsening = name.endswith(" 1")
            counts.update({is_worsening: 1, (is_worsening, "reported"): trend == "worsening"})
    return [
        counts[is_worsening, "reported"] / counts[is_worsening] for is_worsening in (False, True)
    ]


def cost_rates(law, ages):
    """Return the true cost per hour of replacing a part at each age, in planned replacements."""
    grid = np.linspace(0, 30 * law.mean(), 6000)
    lived = np.cumsum(law.sf(grid + grid[1] / 2)) * grid[1]
    return (law.sf(ages) + COST_RATIO * law.cdf(ages)) / np.interp(ages, grid + grid[1], lived)


def savings(case):
    """Return how much the plan truly saves, as the five shares of a row of the second table.

    `case` is (the law of the lives, the number of machines in a family, the dirt). Six bearings in
    ten wear out, with a life whose standard deviation is 28 to 52 % of its mean. No belt does.
    """
    lives, family_size, dirt = case
    rng = np.random.default_rng([3, len(lives), family_size, DIRT.index(dirt)])
    totals = Counter()
    for _ in range(PLANTS):
        laws = {}
        for family in FAMILIES:
            beta, mean = rng.choice([1, 1, 2, 3, 4]), rng.uniform(1, 3) * YEAR
            law = weibull(beta, mean)
            if lives == "lognormal" and beta > 1:
                sigma = np.sqrt(np.log1p(law.var() / mean**2))
                law = stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))
            laws[family, "Bearing"], laws[family, "Belt"] = law, weibull(1, YEAR)
        places = product(laws.items(), range(1, family_size + 1))
        rows = [
            (f"{machine_family} {number}", part, hour)
            for ((machine_family, part), law), number in places
            for hour in renewals(law, rng)
        ]
        plan = bathtub.make_plan(read(rows, dirt, rng), cost_planned=1, cost_failure=COST_RATIO)
        tasks = {
            (task.asset, task.component): task for task in plan.tasks if task.policy == "systematic"
        }
        for key, law in laws.items():
            run_to_failure_rate = COST_RATIO / law.mean()
            is_steady = np.isclose(law.std(), law.mean())  # true of an exponential life
            best_rate = cost_rates(law, np.linspace(0.05, 3, 200) * law.mean()).min()
            totals.update(
                possible=0 if is_steady else max(run_to_failure_rate - best_rate, 0),
                steady=int(is_steady),
            )
            if task := tasks.get(key):
                true_saving = (
                    1 - cost_rates(law, 24 * frequency_of(task).days) / run_to_failure_rate
                )
                low, high = task.saving_bounds
                totals.update(
                    saved=true_saving * run_to_failure_rate, needless=int(is_steady), tasks=1
                )
                totals.update(
                    stated=task.saving, true=true_saving, covered=int(low <= true_saving <= high)
                )
    means = [totals[name] / totals["tasks"] for name in ("stated", "true", "covered")]
    return [totals["saved"] / totals["possible"], totals["needless"] / totals["steady"], *means]


def row(labels, shares):
    """Return a row of a Markdown table: the labels, then the shares in percent."""
    cells = [*map(str, labels), *(f"{100 * share:.1f}" for share in shares)]
    return f"| {' | '.join(cells)} |"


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

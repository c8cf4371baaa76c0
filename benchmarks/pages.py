"""Time the web app's pages on a plant of 10,000 rows, once it has been analysed."""

import tempfile
import time
from pathlib import Path

import plant_log
from measure import Line, seconds

PAGES = (
    "study?sort=mtbf",
    "study?find=pump+1&sort=beta&rising=1",
    "study?chapter=1",
    "study?asset=Pump+7",
    "study?asset=Pump+7&chapter=3",
    "component?component=Bearing",
    "component?component=Bearing&asset=Pump+7",
    "stops?sort=hours",
    "stops?column=Cause&value=belt&month=2020-03",
    "rows?rows=5000",
    "review",
    "check",
    "labels",
    "decide",
    "plan",
    "history",
)


def pages():
    """Time the first visit to each page, and report the slowest."""
    from fastapi.testclient import TestClient

    from bathtub.web.app import create_app

    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "log.csv"
        plant_log.write_worded_log(log, 10_000, 100, 3000)
        client = TestClient(create_app(Path(name) / "data"), "http://localhost")
        uploaded = client.post("/", files={"log": ("log.csv", log.read_bytes())})
        study = uploaded.url.path[: -len("check")]  # the start of each page's address
        client.get(f"{study}study")  # This runs the analysis, which is not timed.
        times = {}
        for page in PAGES:
            start = time.perf_counter()
            answer = client.get(study + page)
            times[page] = time.perf_counter() - start
            assert answer.status_code == 200 and 'class="box caution">The log' not in answer.text
    slowest = max(times, key=times.get)
    work = f"the slowest first visit to {len(PAGES)} pages of a 10,000-row plant"
    result = f"`{slowest}`; median {seconds(sorted(times.values())[len(times) // 2])}"
    return [
        Line(work, seconds(times[slowest]), "", "", result, "under 0.5 s", times[slowest] < 0.5)
    ]

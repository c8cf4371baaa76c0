"""Time six fault trees of the Aralia benchmark, against Debian's `scram`.

Set ARALIA to the folder data/openpsa of github.com/openpra-org/aralia-fault-tree-dataset.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from measure import Line, seconds, timed

import bathtub

TREES = ("chinese", "baobab1", "das9204", "edfpa15r", "jbd9601", "das9601")


def trees():
    """Time the trees in Bathtub and SCRAM, and check that cut sets and probabilities agree."""
    if not (os.environ.get("ARALIA") and shutil.which("scram")):
        print("skipped: it needs ARALIA and scram")
        return []
    ours = theirs = 0
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        for name in TREES:
            path = Path(os.environ["ARALIA"]) / f"{name}.xml"
            took, study = timed(lambda path=path: bathtub.evaluate_tree(bathtub.read_tree(path)))
            best = float("inf")
            for _ in range(3):
                words = ["scram", "--bdd", "--probability", "1", "--importance", "1", "-l", "99"]
                subprocess.run([*words, path, "-o", report], check=True)
                text = report.read_text()
                # SCRAM's own timing leaves out starting, reading the tree and writing the report.
                spent = re.search(r"<calculation-time.*?</calculation-time>", text, re.S)[0]
                best = min(best, sum(map(float, re.findall(r">([\d.e-]+)<", spent))))
            products = re.search(
                r'<sum-of-products[^>]* products="(\d+)" probability="([^"]*)"', text
            )
            assert int(products[1]) == study.cut_set_count
            assert abs(float(products[2]) / study.probability - 1) < 1e-5
            print(f"{name}: {seconds(took)}, scram {seconds(best)}")
            ours, theirs = ours + took, theirs + best
    work, result = "six Aralia fault trees, in all", f"{ours / theirs:.2f} times the time"
    return [
        Line(work, seconds(ours), "SCRAM 0.16", seconds(theirs), result, "1 times", ours <= theirs)
    ]

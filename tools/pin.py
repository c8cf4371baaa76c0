"""Rewrite constraints.txt with the newest versions of our dependencies that work together."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if __name__ == "__main__":
    wanted = [f"{ROOT}[dev]", "--requirement", ROOT / "benchmarks" / "requirements.txt"]
    command = ["install", "--dry-run", "--ignore-installed", "--quiet", "--report", "-", *wanted]
    report = subprocess.run(
        [sys.executable, "-m", "pip", *command], check=True, stdout=subprocess.PIPE
    )
    packages = (item["metadata"] for item in json.loads(report.stdout)["install"])
    pins = sorted(
        f"{package['name'].lower()}=={package['version']}"
        for package in packages
        if package["name"] != "bathtub"
    )
    lines = ["# The pinned development environment. `make pins` writes it.", *pins, ""]
    (ROOT / "constraints.txt").write_text("\n".join(lines), encoding="utf-8")

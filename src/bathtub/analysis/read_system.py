"""A block diagram from a system file. A block that names a log takes its law from that log."""

import os
from pathlib import Path

from bathtub.analysis.fleet import fleet
from bathtub.history.log import Log
from bathtub.inputs.systems.system_file import parse_system_file, read_system_file
from bathtub.life.laws import Exponential, Law, Weibull
from bathtub.systems.blocks import Part


def read_system(path: str | os.PathLike[str]) -> Part:
    """Read a system file, for `evaluate_system`. The logs that it names are relative to it.

    >>> _ = Path("one.toml").write_text('format = 1\\ntop = "a"\\nblocks.a.mtbf = 500')
    >>> round(bathtub.evaluate_system(bathtub.read_system("one.toml")).mttf)
    500
    """
    return read_system_file(path, _life_in_log)


def parse_system(data: bytes, name: str, folder: Path | None) -> Part:
    """Return the system in a file's bytes. With no `folder`, a file that names a log is refused."""
    return parse_system_file(data, name, folder, _life_in_log)


def _life_in_log(log: Log, fit: bool) -> tuple[Law, float | None] | None:
    """Return the law of life and the MTTR of the log's one asset, or None if data are too few.

    The law is the observed constant rate, or with `fit` the fitted Weibull.
    """
    asset = fleet(log).groups.row(0, named=True)
    if asset["beta" if fit else "mtbf"] is None:
        return None
    law = Weibull(asset["beta"], asset["eta"]) if fit else Exponential(1 / asset["mtbf"])
    return law, asset["mttr"]

"""Time whole commands: `fleet` against a bare Polars script, and `study` against an import."""

import tempfile
from importlib.resources import files
from pathlib import Path

import plant_log
import polars as pl
from measure import Line, process, seconds, side_by_side


def _time_line(work, ours, against, theirs, most_times, gigabytes=None):
    """Return a line whose target is at most `most_times` their time, and `gigabytes` of memory.

    `ours` and `theirs` are each (seconds, peak bytes).
    """
    ratio = ours[0] / theirs[0]
    result, target = f"{ratio:.2f} times the time", f"{most_times} times"
    if gigabytes:
        result, target = f"{result}, {ours[1] / 1e9:.2f} GB", f"{target}, {gigabytes} GB"
    met = ratio <= most_times and not (gigabytes and ours[1] > gigabytes * 1e9)
    return Line(work, seconds(ours[0]), against, seconds(theirs[0]), result, target, met)


def _write_log(function_name, log, *size):
    """Write a simulated log with a function of `plant_log`, in a separate process.

    This process must stay small, because a child's peak memory starts from that of its parent.
    """
    code = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); "
    process("-c", code + f"import plant_log; plant_log.{function_name}({str(log)!r}, *{size})")


def _memory_line(work, measured, gigabytes):
    """Return a line whose target is at most `gigabytes`. `measured` is (seconds, peak bytes)."""
    took, peak = measured
    result = f"{peak / 1e9:.2f} GB"
    return Line(work, seconds(took), "", "", result, f"{gigabytes} GB", peak <= gigabytes * 1e9)


def fleet():
    """Time `fleet` on a large plant, on one with a giant asset, and on one ten times as large."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        log, bare = folder / "log.csv", folder / "bare.parquet"
        command = ("-m", "bathtub", "fleet", log, "--format", "parquet", "--out", folder)

        def write(*size):
            _write_log("write_log", log, *size)

        write(2_000_000, 20_000)
        ours, theirs = side_by_side(command, (plant_log.__file__, log, bare))
        both = pl.read_parquet(folder / "report.parquet").join(
            pl.read_parquet(bare), left_on="asset", right_on="Machine"
        )
        # Overlapping stops are merged, which the bare script does not do.
        assert both.height == 20_000
        assert 0.99 < both["downtime_hours"].sum() / both["downtime"].sum() <= 1
        assert (both["failures"] <= both["rows"]).all()
        lines = [
            _time_line(
                "`fleet` to Parquet, 2 million rows, 20,000 assets",
                ours,
                "a bare Polars script",
                theirs,
                3,
                2,
            )
        ]
        write(2_000_000, 20_000, True)
        giant = side_by_side(command, repeats=3)[0]
        lines.append(
            _time_line(
                "the same, one asset having half of the rows", giant, "the even plant", ours, 2, 2
            )
        )
        write(20_000_000, 200_000)
        large = side_by_side(command, repeats=2)[0]
        return [
            *lines,
            _time_line(
                "the same, with ten times the rows and assets",
                large,
                "the even plant",
                ours,
                12,
                12,
            ),
        ]


def study():
    """Time `study` on the compressor's log, against merely importing the `reliability` package."""
    command = ("-m", "bathtub", "study", files("bathtub") / "examples" / "compressor_bcl406.csv")
    with tempfile.TemporaryDirectory() as folder:
        peer, as_json, as_html = side_by_side(
            ("-c", "import reliability.Fitters"), (*command, "--json"), (*command, "--out", folder)
        )
    against = "`import reliability.Fitters`"
    return [
        _time_line("`study --json` on the compressor", as_json, against, peer, 1),
        _time_line("`study` to HTML on the compressor", as_html, against, peer, 2),
    ]


def plants():
    """Measure the time and the memory of `study` and `check` on logs with free text."""
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "log.csv"
        command = ("-m", "bathtub", "study", log, "--out", name)
        _write_log("write_worded_log", log, 9000, 12, 15)
        peer, ours = side_by_side(("-c", "import reliability.Fitters"), command)
        work = "`study` to HTML, 9,000 rows on 12 machines"
        lines = [_time_line(work, ours, "`import reliability.Fitters`", peer, 2.5)]
        _write_log("write_worded_log", log, 5000, 2000, 5000)
        for options, description in (
            ((), "5,000 wordings"),
            (("--free-text", "keep"), "them kept as typed"),
        ):
            work = f"the same, 5,000 rows on 2,000 pumps, with {description}"
            lines.append(_memory_line(work, process(*command, *options), 0.4))
        _write_log("write_worded_log", log, 500_000, 500, 20_000)
        measured = process(*command, "--format", "html,pdf,docx,xlsx")
        lines.append(
            _memory_line("the same, 500,000 rows on 500 assets, in four formats", measured, 2)
        )
        _write_log("write_worded_log", log, 100_000, 100, 100_000)
        took, _ = side_by_side(("-m", "bathtub", "check", log, "--json"), repeats=3)[0]
        work = "`check` on 100,000 distinct wordings"
        return [*lines, Line(work, seconds(took), "", "", "", "under 10 s", took < 10)]

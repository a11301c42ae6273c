#!/usr/bin/env python3
"""Builds bt's ordinary release binary, times it beside its peers, checks every answer, and prints Markdown tables."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import baseline
import classics
import counts
import front_ends
import genres
import library
import plain
import plans
import setters
import speed
import teaching
import tools
from headlines import write_headlines
from measure import ROOT
from options import Setup

PAGE = ROOT / "docs/benchmarks.md"
SECTIONS = [
    classics.beside_peers,
    plain.beside_direct_models,
    plain.plain_specs,
    counts.beside_graphillion,
    counts.sequences,
    speed.variants,
    speed.threads,
    library.grids,
    genres.genres,
    library.hard_killers,
    library.others,
    plans.plans,
    plans.by_hand,
    plans.rates,
    tools.generating,
    setters.setters,
    setters.looks,
    teaching.grading,
    teaching.techniques,
    teaching.levels,
    teaching.pencil_puzzles,
    tools.scaling,
    tools.sharding,
    front_ends.front_ends,
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, metavar="DIR", help="the folder of published puzzles")
    parser.add_argument("--sudoku-crate", action="store_true", help="build and time the peer that is under the AGPL")
    parser.add_argument("--runs", type=int, default=3, help="how many times to repeat a timing")
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the work whose name matches")
    parser.add_argument("--table", default="", metavar="REGEX", help="run only the tables whose title matches")
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--write", action="store_true", help="put the rows into docs/benchmarks.md and README.md")
    aim.add_argument("--baseline", type=Path, metavar="BT", help="time bt beside this other build, not beside peers")
    args = parser.parse_args()
    if args.runs < 1:
        parser.error("--runs must be 1 or more")
    if not Path("/usr/bin/time").exists():
        sys.exit("the benchmark needs GNU time at /usr/bin/time (the package `time` on Debian)")
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(args.data, Path(scratch), args.runs, args.only, args.table, args.sudoku_crate)
        if args.baseline:
            baseline.beside_baseline(setup, args.baseline.resolve())
            return
        for section in SECTIONS:
            try:
                section(setup)
            except BaseException:
                setup.tables[-1].is_whole = False
                raise
            finally:
                # The rows that are done are kept, even after Ctrl-C or a failure.
                if args.write and setup.tables[-1].rows:
                    setup.tables[-1].write_into(PAGE)
                    write_headlines(PAGE, ROOT / "README.md")


if __name__ == "__main__":
    main()

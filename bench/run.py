#!/usr/bin/env python3
"""Builds bt's ordinary release binary, times it beside its peers, checks every answer, and prints Markdown tables."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import library
import plans
import speed
import tools
from measure import ROOT, Setup


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peers", type=Path, help="the folder of built peers")
    parser.add_argument("data", type=Path, help="the folder of published puzzles")
    parser.add_argument("--cpsat", type=Path, help="cpsat.py (default: ../peers/cpsat.py from the data)")
    parser.add_argument("--runs", type=int, default=3, help="how many times to repeat a timing")
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the work whose name matches")
    args = parser.parse_args()
    setup = Setup(args.peers, args.data, args.cpsat or args.data / "../peers/cpsat.py", args.runs, args.only)
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        speed.peers(setup, Path(folder))
        speed.variants(setup, Path(folder))
        speed.threads(setup, Path(folder))
        library.grids(setup, Path(folder))
        library.others(setup)
        for section in (plans.plans, tools.generating, tools.grading, tools.scaling):
            section(setup, Path(folder))


if __name__ == "__main__":
    main()

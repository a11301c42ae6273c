"""Counts that are far too large to visit, from the plain specs in bench/counts."""

import re
import statistics

from measure import ROOT, Word, agree, bt, median, repeated, run
from needs import PYTHON, SOURCES
from options import Setup
from report import verdict

SPECS = ROOT / "bench/counts"


def beside_graphillion(setup: Setup) -> None:
    table = setup.table("Counting on grids", "Work", "bt s", "Graphillion s", "Ratio", "Target", "bt MB", "Peer MB")
    works = [("paths", 12, "corner-to-corner paths"), ("dominoes", 16, "domino tilings"), ("tours", 12, "closed tours")]
    for kind, side, name in works:
        if not setup.wants(table, f"count {name}", peer="python"):
            continue
        ours = bt("count", SPECS / f"{kind}.bt", "-D", f"n={side}")
        theirs: list[Word] = ["env", "OMP_NUM_THREADS=1", PYTHON, SOURCES / "diagrams.py", kind, side]
        own, peer = zip(*[(run(ours), run(theirs)) for _ in range(setup.runs)], strict=True)
        mine = median(own)
        agree(name, (mine.status, mine.out), (0, peer[0].out))
        seconds = statistics.median(ran.figure("solve seconds") for ran in peer)
        ratio = mine.seconds / seconds
        memory = round(mine.megabytes), round(median(peer).megabytes)
        table.row(f"{name}, {side}x{side}", mine.seconds, seconds, ratio, verdict(ratio, 1), *memory)


def sequences(setup: Setup) -> None:
    table = setup.table("Counting sequences", "Spec", "OEIS", "n", "Count", "s", "MB")
    for spec in sorted(SPECS.glob("*.bt")):
        facts = re.match(r"# (A\d+):.*param n = (\d+);.*expect count (\d+);", spec.read_text(), re.DOTALL)
        if facts and setup.wants(table, f"sequence {spec.stem}"):
            ran = repeated(setup.runs, bt("count", spec))
            agree(spec.stem, ran.out.strip(), facts[3])
            table.row(spec.stem, facts[1], facts[2], facts[3], ran.seconds, round(ran.megabytes))

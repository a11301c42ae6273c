"""Classic problems, written plainly and not tuned, beside CP-SAT on the same specs."""

import re
import statistics

from measure import ROOT, Run, Word, agree, bt, median, run
from needs import CPSAT
from options import Setup
from report import verdict

PEER_SECONDS = 10


def plain_specs(setup: Setup) -> None:
    table = setup.table("Plain specs", "Problem", "bt s", "CP-SAT s", "Ratio", "Target s", "MB")
    for spec in sorted((ROOT / "bench/plain").glob("*.bt")):
        if not setup.wants(table, f"plain {spec.stem}", peer="python"):
            continue
        ours = bt("run", spec, "--time-limit", "60s")
        theirs: list[Word] = [*CPSAT, "run", spec, "--time-limit", PEER_SECONDS]
        own: list[Run] = []
        peer: list[Run] = []
        while len(own) < setup.runs and all(ran.seconds < PEER_SECONDS / 4 for ran in own + peer):
            own.append(run(ours))
            peer.append(run(theirs))
        if peer[0].status != 0:
            raise RuntimeError(f"CP-SAT failed on {spec}:\n{peer[0].err}")
        mine = median(own)
        agree(spec.stem, mine.status, 0)
        seconds = statistics.median(ran.figure("solve seconds") for ran in peer)
        ratio, target = mine.seconds / seconds, verdict(mine.seconds, round(2 * seconds + 0.1, 2))
        answer = peer[0].out.strip()
        if answer != "stopped":
            if optimum := re.search(r"objective: (-?\d+)", mine.out):
                agree(spec.stem, optimum[1], answer)
            agree(f"{spec.stem} has a solution", True, answer != "none")
            table.row(spec.stem, mine.seconds, seconds, ratio, target, round(mine.megabytes))
        else:
            over, under = f"over {seconds:.3g}", f"under {ratio:.2g}"
            table.row(spec.stem, mine.seconds, over, under, target, round(mine.megabytes))

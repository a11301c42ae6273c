"""Generating, grading, compiling and sharding."""

import statistics

from library import summary
from measure import Word, agree, bt, repeated, run
from options import Setup
from report import verdict


def generating(setup: Setup) -> None:
    table = setup.table("Generating", "Work", "Seeds", "Slowest s", "Target s", "MB")
    if not setup.wants(table, "generating"):
        return
    for spec, size, target in [("slitherlink", 10, 2), ("sudoku-diagonal", 9, 2), ("sudoku", 16, 30)]:
        runs = [run(bt("generate", spec, "--size", size, "--seed", seed)) for seed in range(1, 6)]
        file = setup.write("made.txt", "\n".join(ran.out for ran in runs))
        agree(spec, run(bt("count", spec, "--input", file, "--limit", 2)).out, "1\n" * len(runs))
        summary(table, f"{spec} {size}x{size}", runs, target)


def sparse_grid(side: int) -> str:
    return "\n".join(" ".join("2" if r % 3 == c % 3 == 0 else "-" for c in range(side)) for r in range(side))


def scaling(setup: Setup) -> None:
    table = setup.table("Compiling at ten times the size", "Spec", "s", "Ten times: s", "Ratio", "MB", "Ten times: MB")
    if not setup.wants(table, "scaling"):
        return
    for spec in ["slitherlink", "nurikabe"]:
        runs = []
        for side in (50, 158):
            runs.append(repeated(setup.runs, bt("check", spec, "--input", setup.write("large.txt", sparse_grid(side)))))
            agree(spec, runs[-1].status, 0)
        small, large = runs
        megabytes = round(small.megabytes), round(large.megabytes)
        table.row(f"{spec} 50x50", small.seconds, large.seconds, large.seconds / small.seconds, *megabytes)


def sharding(setup: Setup) -> None:
    table = setup.table("Shards", "Work", "Most nodes over the mean", "Target")
    if not setup.wants(table, "shards"):
        return
    work: list[Word] = ["count", "queens", "-D", "n=16", "--stats"]
    shards = [run(bt(*work, "--shard", f"{number}/16")) for number in range(1, 17)]
    agree("shards", sum(int(shard.out) for shard in shards), 14772512)
    nodes = [shard.figure("nodes") for shard in shards]
    balance = max(nodes) / statistics.mean(nodes)
    table.row("16-queens in 16 shards", balance, verdict(balance, 1.2))

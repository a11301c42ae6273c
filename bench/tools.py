"""Generating, grading, compiling and sharding."""

import json
import statistics
from collections import Counter
from pathlib import Path

from library import summary
from measure import Setup, Word, agree, bt, heading, repeated, row, run


def generating(setup: Setup, folder: Path) -> None:
    if not setup.wants("generating"):
        return
    heading("Generating", "Work", "Seeds", "Slowest s", "Target s", "MB")
    for spec, size, target in [("slitherlink", 10, 2), ("sudoku-diagonal", 9, 2), ("sudoku", 16, 30)]:
        runs = [run(bt("generate", spec, "--size", size, "--seed", seed)) for seed in range(1, 6)]
        (file := folder / "made.txt").write_text("\n".join(ran.out for ran in runs))
        agree(spec, run(bt("count", spec, "--input", file, "--limit", 2)).out, "1\n" * len(runs))
        summary(f"{spec} {size}x{size}", runs, target)


def grading(setup: Setup, folder: Path) -> None:
    if not setup.wants("grading"):
        return
    grades = ["easy", "medium", "hard", "extreme"]
    heading("Grades", "File", "Puzzles", *grades, "Mean of the most rules", "s a puzzle")
    for name, most in [("easy50", 50), ("top95", 95), ("forum_hardest_1905_11plus_sample", 6)]:
        lines = [line for line in (setup.data / f"sudoku-lines/{name}.txt").read_text().splitlines() if len(line) == 81]
        (file := folder / "graded.txt").write_text("\n".join(lines[:most]))
        ran = run(bt("explain", "sudoku", "--input", file, "--format", "json"))
        found = [line for line in map(json.loads, ran.out.splitlines()) if line["type"] == "grade"]
        counts = Counter(line["grade"] for line in found)
        mean = float(statistics.mean(line["most_rules"] for line in found))
        row(name, len(found), *(counts[grade] for grade in grades), mean, ran.seconds / len(found))


def scaling(setup: Setup, folder: Path) -> None:
    if not setup.wants("scaling"):
        return
    heading("Compiling at ten times the size", "Spec", "s", "Ten times: s", "Ratio", "MB", "Ten times: MB")
    for spec in ["slitherlink", "nurikabe"]:
        runs = []
        for side in (50, 158):
            cells = [["2" if r % 3 == c % 3 == 0 else "-" for c in range(side)] for r in range(side)]
            (file := folder / "large.txt").write_text("\n".join(" ".join(line) for line in cells))
            runs.append(repeated(setup, bt("check", spec, "--input", file)))
            agree(spec, runs[-1].status, 0)
        small, large = runs
        row(
            f"{spec} 50x50",
            small.seconds,
            large.seconds,
            large.seconds / small.seconds,
            round(small.megabytes),
            round(large.megabytes),
        )
    heading("Shards", "Work", "Most nodes over the mean", "Target")
    work: list[Word] = ["count", "queens", "-D", "n=16", "--stats"]
    shards = [run(bt(*work, "--shard", f"{number}/16")) for number in range(1, 17)]
    agree("shards", sum(int(shard.out) for shard in shards), 14772512)
    nodes = [shard.figure("nodes") for shard in shards]
    row("16-queens in 16 shards", max(nodes) / statistics.mean(nodes), 1.2)

"""What some rows need besides bt: a peer, built on first use, or a set of published puzzles."""

import subprocess
import sys
from functools import cache
from pathlib import Path

from measure import ROOT, Word

SOURCES = ROOT / "bench/peers"
BUILT = ROOT / "target/peers"
PYTHON = BUILT / "venv/bin/python"
SUDOKU_CRATE = BUILT / "release/sudoku-peer"
CPSAT: list[Word] = ["env", f"PYTHONPATH={SOURCES}", PYTHON, "-m", "cpsat"]

GRID_KINDS = ["akari", "hashi", "hitori", "kakuro", "killer-sudoku", "masyu", "nurikabe", "skyscrapers"]
GRID_KINDS += ["slitherlink", "star-battle", "sudoku-16x16", "sudoku-25x25"]
GENRES = ["battleships", "binairo", "cave", "fillomino", "galaxies", "heyawake", "hidato", "kurodoko", "lits"]
GENRES += ["norinori", "numberlink", "ripple-effect", "shikaku", "suguru", "tapa", "tents", "yajilin", "yin-yang"]
SUDOKU_VARIANTS = ["sudoku-arrow", "sudoku-kropki", "sudoku-sandwich", "sudoku-whispers"]
GENRES += SUDOKU_VARIANTS
GRID_FILES = "each puzzle as NAME.txt, its answer as NAME.sol; a name starts ROWSxCOLUMNS_"

# For each file or folder under --data: the GitHub repository that has it, and what to take from there.
DATA = {kind: ("SmilingWayne/puzzlekit-dataset", GRID_FILES) for kind in GRID_KINDS + GENRES} | {
    **dict.fromkeys(SUDOKU_VARIANTS, ("sigh/Interactive-Sudoku-Solver", GRID_FILES)),
    "tapa": ("semiexp/cspuz_core", f"the links of its tests, written out as grids; {GRID_FILES}"),
    "sudoku-25x25": ("denis-berthier/CSP-Rules-Examples", GRID_FILES),
    "sudoku-lines/17clue_all.txt": ("alexdej/hodoku-py", "tests/testdata/sudoku17.sdm, Gordon Royle's list"),
    "sudoku-lines/easy50.txt": ("norvig/pytudes", "the 50 easy sudoku, one a line"),
    "sudoku-lines/top95.txt": ("norvig/pytudes", "the top95 sudoku, one a line"),
    "sudoku-lines/forum_hardest_1905_11plus_sample.txt": (
        "balmerdx/sudoku_pytorch",
        "every 48th puzzle of data/puzzles5_*, the first 1,000 of those",
    ),
    "sudoku-techniques": ("alexdej/hodoku-py", "qqwing_*.sdm, and Bernhard Hobiger's reglib-1.3.txt, from tests/"),
    "killer-hard": (
        "sigh/Interactive-Sudoku-Solver",
        "the killers of data/collections.js in the killer-sudoku spec's format, as tarek-*.txt and mathemagic-*.txt",
    ),
    "nonogram-webpbn": ("hyeongjunCho/CS402", "the webpbn-*.non files of Jan Wolter's survey"),
    "knapsack": ("dnlfm/knapsack-01-instances", "the instances, and optima.tsv with lines of FILE OPTIMUM"),
    "graph-colouring": ("Cyril-Grelier/gc_instances", "*.col, and chromatic.tsv with lines of FILE COLOURS"),
    "fifteen-korf100": ("MoemenGaafar/Budgeted-Tree-Search", "korf100.txt, and optimal.txt with lines of NUMBER MOVES"),
    "rush-hour/rush46.txt": ("tuler/rush-hour", "data/rush.txt at commit 4e41f399e852"),
    "microban.xsb": ("ShenMian/sokoban-rs", "assets/levels/microban_155.xsb, the levels of David W. Skinner"),
    "sokoban-696": ("martin-t/sokoban-solver", "the levels as 696.xsb, and optimal.tsv with lines of LEVEL MOVES"),
}


def missing_data(folder: Path | None, name: str) -> str | None:
    if folder is not None and (folder / name).exists():
        return None
    repository, files = DATA[name]
    return f"it needs {folder or 'DIR'}/{name} (--data DIR), from https://github.com/{repository}: {files}"


def native(compiler: str, source: str, *libraries: str) -> list[list[Word]]:
    return [[compiler, "-O3", "-march=native", SOURCES / source, "-o", BUILT / Path(source).stem, *libraries]]


def recipe(peer: str) -> tuple[str, list[list[Word]]]:
    """What building the peer takes, and the commands."""
    if peer == "queens":
        return "a C compiler", native("cc", "queens.c")
    if peer == "gecode":
        libraries = [f"-lgecode{part}" for part in ("minimodel", "int", "search", "kernel", "support")]
        return "Gecode (libgecode-dev on Debian)", native("c++", "gecode.cpp", *libraries)
    if peer == "python":
        install: list[Word] = [PYTHON, "-m", "pip", "install", "-q", "-r", SOURCES / "requirements.txt"]
        return "Python's venv and pip", [[sys.executable, "-m", "venv", BUILT / "venv"], install]
    if peer == "sudoku":
        cargo: list[Word] = ["env", "RUSTFLAGS=-C target-cpu=native", "cargo", "build", "--release", "--quiet"]
        return "Cargo", [[*cargo, "--manifest-path", SOURCES / "sudoku-crate/Cargo.toml", "--target-dir", BUILT]]
    return "a C++ compiler", native("c++", f"{peer}.cpp")


@cache
def missing_peer(peer: str) -> str | None:
    """Builds the peer, or says why that failed."""
    BUILT.mkdir(parents=True, exist_ok=True)
    tools, commands = recipe(peer)
    for command in commands:
        try:
            subprocess.run([str(word) for word in command], check=True)
        except (OSError, subprocess.CalledProcessError):
            return f"the peer {peer} did not build; it needs {tools}"
    return None

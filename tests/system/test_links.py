"""Links and game IDs, beside the programs that they come from."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PZPR_GENRES = ["akari", "cave", "fillomino", "galaxies", "hashi", "heyawake", "hitori", "kakuro", "kurodoko", "lits"]
PZPR_GENRES += ["masyu", "norinori", "numberlink", "nurikabe", "ripple-effect", "shikaku", "skyscrapers"]
PZPR_GENRES += ["slitherlink", "star-battle", "sudoku", "tapa", "yajilin", "yin-yang"]
GAMES = [
    ("akari", "lightup", "9x7"),
    ("binairo", "unruly", "10x8"),
    ("binairo", "unruly", "8x8u"),
    ("fillomino", "filling", "9x7"),
    ("futoshiki", "unequal", "5"),
    ("galaxies", "galaxies", "9x7"),
    ("hashi", "bridges", "9x7"),
    ("hitori", "singles", "12x11"),
    ("kenken", "keen", "6dh"),
    ("killer-sudoku", "solo", "2x3ka"),
    ("kurodoko", "range", "9x7"),
    ("masyu", "pearl", "9x7"),
    ("nonogram", "pattern", "12x9"),
    ("shikaku", "rect", "11x9"),
    ("skyscrapers", "towers", "5dh"),
    ("slitherlink", "loopy", "9x7t0"),
    ("sudoku", "solo", "3x3"),
    ("sudoku", "solo", "2x3"),
    ("sudoku-diagonal", "solo", "3x3x"),
    ("sudoku-jigsaw", "solo", "7j"),
    ("sudoku-variants", "solo", "3x2x"),
    ("sudoku-variants", "solo", "6jka"),
    ("tents", "tents", "10x8"),
]


def output(*command, given=None, **environment):
    ran = subprocess.run(
        command, input=given, capture_output=True, text=True, env=os.environ | environment, check=False
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.strip()


def values(*words):
    return json.loads(output("bt", "run", *words, "--format", "json").splitlines()[0])["values"]


def in_pzpr(link, answer):
    question = json.dumps({"link": link, "values": answer})
    script = ROOT / "tests/system/pzpr.js"
    return json.loads(output("node", script, given=question, NODE_PATH=str(ROOT / ".ci/node_modules")))


@pytest.mark.parametrize("genre", PZPR_GENRES)
def test_pzpr_writes_the_same_code_and_accepts_the_answer(genre):
    link = output("bt", "run", genre, "--format", "url")
    theirs = in_pzpr(link, values(genre))
    assert theirs["faults"] == []
    assert theirs["link"].split("?")[1].split("/")[1:] == link.split("?")[1].split("/")[1:]
    assert output("bt", "run", theirs["link"], "--format", "url") == link
    assert in_pzpr(link, {})["faults"] != []


@pytest.mark.parametrize("genre", ["slitherlink", "sudoku", "yin-yang"])
def test_a_generated_puzzle_can_be_played(genre):
    for link in output("bt", "generate", genre, "--count", "2", "--seed", "1", "--format", "url").splitlines():
        assert in_pzpr(link, values(link))["faults"] == []


@pytest.mark.parametrize(("spec", "game", "options"), GAMES)
def test_game_ids_have_one_solution(spec, game, options):
    ids = [output(f"/usr/games/sgt-{game}", "--generate", "1", f"{options}#{seed}") for seed in range(4)]
    counts = output("bt", "count", spec, "--input", "-", "--limit", "2", given="\n".join(ids))
    assert counts.split() == ["1"] * len(ids)

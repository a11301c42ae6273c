"""Links and game IDs, beside the programs that they come from."""

import importlib.util
import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# Only the package's files are used. Importing it would need its dependencies.
PPBENCH = Path(importlib.util.find_spec("ppbench").origin).parent
CASES = int(os.environ.get("BT_CASES", "1"))
LINKED = ["akari", "battleships", "cave", "fillomino", "galaxies", "hashi", "heyawake", "hitori", "kakuro", "kurodoko"]
LINKED += ["lits", "masyu", "nonogram", "norinori", "numberlink", "nurikabe", "ripple-effect", "shikaku", "skyscrapers"]
LINKED += ["slitherlink", "star-battle", "sudoku", "tapa", "tents", "yajilin", "yin-yang"]
POSTED = ["heyawake", "hitori", "kurodoko", "lightup", "lits", "mashu", "norinori", "nurikabe", "shikaku", "slither"]
POSTED += ["sudoku", "tapa", "yajilin"]
# What the site finds wrong with answers that bt allows: a blank one, and a path from a number to a `?`.
KEPT_FAULTS = {"brNoShade", "brNoLine"}
NUMBER_TO_UNTOLD = "nmConnDiff"
GAMES = [
    ("akari", "lightup", "9x7b20s2d1"),
    ("binairo", "unruly", "10x8"),
    ("binairo", "unruly", "8x8u"),
    ("fillomino", "filling", "9x7"),
    ("futoshiki", "unequal", "5"),
    ("galaxies", "galaxies", "9x7"),
    ("hashi", "bridges", "9x7"),
    ("hashi", "bridges", "9x7i30e10m2Ld2"),
    ("hitori", "singles", "12x11"),
    ("kenken", "keen", "6dh"),
    ("kenken", "keen", "5dnm"),
    ("killer-sudoku", "solo", "2x3ka"),
    ("kurodoko", "range", "9x7"),
    ("masyu", "pearl", "9x7"),
    ("nonogram", "pattern", "12x9"),
    ("shikaku", "rect", "11x9e0.5"),
    ("skyscrapers", "towers", "5dh"),
    ("slitherlink", "loopy", "9x7t0"),
    ("sudoku", "solo", "3x3"),
    ("sudoku", "solo", "2x3md2db"),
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


def ask_site(*question):
    script = ROOT / "tests/system/pzpr/main.js"
    return json.loads(output("node", script, given=json.dumps(question), PZPRJS=str(PPBENCH / "vendor/pzprjs")))


def solutions(*words, given=None):
    """The solutions of each puzzle, or None for one that is refused; and the messages."""
    command = ["bt", "run", *words, "--format", "json"]
    ran = subprocess.run(command, input=given, capture_output=True, text=True, check=False)
    puzzles, found = [], []
    for event in map(json.loads, ran.stdout.splitlines()):
        if event["type"] == "solution":
            found.append(event["values"])
        elif event["type"] == "result":
            puzzles.append(None if event["status"] == "error" else found)
            found = []
    return puzzles, ran.stderr


def assert_one_accepted_answer(link):
    ([found], messages) = solutions(link, "--all", "--limit", "2")
    assert found is not None and len(found) == 1, f"{link}\n{messages}"
    [verdict] = ask_site("verdicts", [[link, found]])
    assert verdict["answers"][0]["faults"] == [], link


def after_genre(link):
    return link.split("?")[1].split("/")[1:]


@pytest.mark.parametrize("genre", LINKED)
def test_the_solutions_are_the_answers_that_the_site_accepts(genre):
    boards = ask_site("boards", genre, 12 * CASES)
    links = [board["link"] for board in boards]
    found, messages = solutions(genre, "--all", "--input", "-", given="\n".join(links))
    assert "<built-in>" not in messages
    verdicts = ask_site("verdicts", [[link, own or []] for link, own in zip(links, found, strict=True)])
    for board, own, verdict in zip(boards, found, verdicts, strict=True):
        link, accepted = board["link"], set(board["accepted"])
        if own is None:
            assert accepted <= {""}, f"{link} is refused\n{messages}"
            continue
        kept = KEPT_FAULTS | ({NUMBER_TO_UNTOLD} if "." in after_genre(link)[2] else set())
        answers = [answer["answer"] for answer in verdict["answers"] if not kept & set(answer["faults"])]
        assert sorted(answers) == sorted(accepted), link
    assert any(board["accepted"] for board in boards)


@pytest.mark.parametrize("genre", LINKED)
def test_the_site_writes_the_same_code_and_accepts_the_answer(genre):
    link = output("bt", "run", genre, "--format", "url")
    [verdict] = ask_site("verdicts", [[link, [*solutions(genre)[0][0], {}]]])
    assert [bool(answer["faults"]) for answer in verdict["answers"]] == [False, True]
    assert after_genre(verdict["link"]) == after_genre(link)
    assert output("bt", "run", verdict["link"], "--format", "url") == link


@pytest.mark.parametrize("genre", LINKED)
def test_the_sites_example(genre):
    assert_one_accepted_answer(ask_site("sample", genre))


@pytest.mark.parametrize("name", POSTED)
def test_posted_puzzles(name):
    posted = map(json.loads, (PPBENCH / "bundled/golden_300.jsonl").read_text().splitlines())
    smallest = sorted((puzzle["area"], puzzle["puzzle_url"]) for puzzle in posted if puzzle["pid"] == name)
    assert smallest
    for _, link in smallest[: 2 * CASES]:
        assert_one_accepted_answer(link)


@pytest.mark.parametrize("genre", ["heyawake", "hitori", "kurodoko", "slitherlink", "sudoku", "tents", "yin-yang"])
def test_generated_puzzles_can_be_played(genre):
    made = output("bt", "generate", genre, "--size", "4", "--count", "12", "--seed", "1", "--format", "url")
    found, _ = solutions(genre, "--input", "-", given=made)
    for verdict in ask_site("verdicts", list(zip(made.splitlines(), found, strict=True))):
        assert [answer["faults"] for answer in verdict["answers"]] == [[]], verdict["link"]


@pytest.mark.parametrize(("spec", "game", "options"), GAMES)
def test_game_ids_have_one_solution(spec, game, options):
    ids = [output(f"/usr/games/sgt-{game}", "--generate", "1", f"{options}#{seed}") for seed in range(4 * CASES)]
    counts = output("bt", "count", spec, "--input", "-", "--limit", "2", given="\n".join(ids))
    assert counts.split() == ["1"] * len(ids)

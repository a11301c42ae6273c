"""bt under tmux, and its output in Graphviz, an XML parser and GNU parallel."""

import re
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

ODD = '</svg> "a" & \\N'


def output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


@pytest.fixture
def terminal(tmp_path):
    tmux = ["tmux", "-u", "-S", tmp_path / "socket"]

    def terminal(keys, pattern):
        """Types `keys`, and waits until the screen matches `pattern`."""
        output(*tmux, "send-keys", *keys)
        for _ in range(300):
            if found := re.search(pattern, screen := output(*tmux, "capture-pane", "-p", "-e")):
                return found
            time.sleep(0.1)
        pytest.fail(screen)

    output(*tmux, "new-session", "-d", "-x", "120", "-y", "40", "env -u NO_COLOR bash --norc")
    yield terminal
    output(*tmux, "kill-server")


def test_the_animation_pauses_steps_speeds_up_and_restores_the_terminal(terminal):
    terminal(["before=$(stty -g); bt trace queens -D n=4 --all --animate", "Enter"], "4 a second")
    step = int(terminal(["Space"], r"step (\d+), depth \d, paused")[1])
    terminal(["n"], rf"step {step + 1}, depth \d, paused")
    terminal(["+"] * 6 + ["Space"], "done: 17 nodes, 2 solutions")
    terminal(["q"], "--animate")
    terminal(['[ "$before" = "$(stty -g)" ] && echo restored $?', "Enter"], "restored 0")


def test_a_terminal_gets_boxes_colour_and_progress(terminal):
    terminal(["bt run sudoku", "Enter"], r"(?s)┌─+┬.*\x1b\[36m7.*\x1b\[1m")
    terminal(["clear; NO_COLOR=1 bt run sudoku", "Enter"], r"\| 7 2 1 \|")
    terminal(["bt count queens -D n=22; echo status $?", "Enter"], r"nodes, .* a second, .* solutions, about")
    terminal(["C-c"], "interrupted")


def test_odd_text_stays_text_in_svg_and_dot(tmp_path):
    quoted = ODD.replace("\\", "\\\\").replace('"', '\\"')
    (spec := tmp_path / "odd.bt").write_text(f'var x in 1..2; require "{quoted}": x > 1; show [(1, 1): "{quoted}"];')
    graph = output("dot", "-Tsvg", input=output("bt", "trace", spec, "--format", "dot"))
    for picture in (output("bt", "run", spec, "--format", "svg"), graph):
        assert any(ODD in text for text in ElementTree.fromstring(picture).itertext())


def test_the_recipe_for_gnu_parallel(tmp_path):
    page = (Path(__file__).parents[2] / "docs/long-runs.md").read_text()
    recipe = re.search(r"```sh\n(parallel .*?)```", page, re.DOTALL)[1]
    assert output("bash", "-ec", recipe, cwd=tmp_path) == "73712\n"

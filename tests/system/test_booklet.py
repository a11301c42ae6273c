"""Booklets, as a PDF reader opens them."""

import os
import pty
import re
import subprocess

import pypdfium2

SPEC = """
param clues: square = "1 . . . 2 . . . 3";
var x[keys(clues)] in 1..3;
given x = clues;
for i in 1..3 { require distinct(x[i, _]) and distinct(x[_, i]); }
"""


def generate(*words, spec=None, stdout=subprocess.PIPE):
    command = ["bt", "generate", *words, "--seed", "1", "--format", "pdf"]
    return subprocess.run(command, input=spec and spec.encode(), stdout=stdout, stderr=subprocess.PIPE, check=False)


def pages(*words, spec=None):
    done = generate(*words, spec=spec)
    assert done.returncode == 0, done.stderr
    return list(pypdfium2.PdfDocument(done.stdout))


def text(page):
    return page.get_textpage().get_text_bounded()


def test_puzzles_are_numbered_and_graded_with_the_answers_at_the_back():
    *puzzles, answers = pages("sudoku", "--count", "8")
    captions = re.findall(r"(\d+) +· +(?:easy|medium|hard|extreme)", " ".join(map(text, puzzles)))
    assert len(puzzles) == 2
    assert captions == [str(number) for number in range(1, 9)]
    assert text(answers).startswith("Answers")
    assert text(answers).count("9") == 8 * 9


def test_the_paper_is_chosen_and_the_answers_can_be_left_out():
    [a4] = pages("kenken", "--size", "4", "--unsolved")
    letter, _ = pages("kenken", "--size", "4", "--paper", "letter")
    assert [round(side) for side in a4.get_size() + letter.get_size()] == [595, 842, 612, 792]


def test_a_spec_without_draw_is_drawn_from_its_show():
    _, answers = pages("-", spec=SPEC)
    assert text(answers).count("3") == 3


def test_text_stays_text_or_is_refused():
    page, _ = pages("-", spec=SPEC + r'draw caption([(1, 1): "a) Tj (é \\"]);')
    assert "a) Tj (é \\" in text(page)
    done = generate("-", spec=SPEC + 'draw caption([(1, 1): "数"]);')
    assert (done.returncode, done.stdout) == (2, b"")
    assert "数" in done.stderr.decode()


def test_a_booklet_is_not_written_to_a_terminal():
    ends = pty.openpty()
    done = generate("sudoku", stdout=ends[1])
    for end in ends:
        os.close(end)
    assert done.returncode == 2
    assert b"terminal" in done.stderr

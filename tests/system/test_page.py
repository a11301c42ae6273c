"""The web pages, in headless Chromium."""

import subprocess

import pytest

HOSTILE = "</script><b id=\"injected\"> & 'it'"


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page that a command writes. It must log no error and ask for nothing but itself."""
    errors, requests = [], []
    page = browser.new_page()
    page.on("pageerror", errors.append)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("request", lambda request: request.url.startswith("file:") or requests.append(request.url))

    def show(*words):
        subprocess.run(["bt", *words, "--html", tmp_path / "page.html"], check=True)
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield show
    page.close()
    assert (errors, requests) == ([], [])


def board(page):
    return "".join(page.locator("#board text").all_text_contents())


def tree(page):
    return page.evaluate("document.getElementById('tree').toDataURL()")


def test_the_tree_steps_clicks_zooms_and_collapses(show):
    page = show("trace", "queens", "-D", "n=4", "--all")
    assert (page.inner_text("#summary"), board(page)) == ("naive: 17 nodes, 2 solutions", "")
    page.click("#step")
    assert (page.inner_text("#label"), board(page)) == ("choose queen[1] = 1", "Q")
    page.keyboard.press("ArrowRight")
    assert 'breaks "one queen a column"' in page.inner_text("#label")
    page.keyboard.press("s")
    assert board(page) == "QQQQ"

    size = page.locator("#tree").bounding_box()
    root = {"x": size["width"] / 2, "y": size["height"] / 2 - 2 * 90}
    page.click("#tree", position=root)
    assert (page.inner_text("#label"), board(page)) == ("start", "")
    for key in "+c":
        before = tree(page)
        page.keyboard.press(key)
        assert tree(page) != before
    page.click("#play")
    page.wait_for_function("document.getElementById('scrubber').value > 1")


def test_a_large_tree_says_that_it_was_cut_short(show):
    page = show("trace", "queens", "-D", "n=9", "--all", "--max-steps", "20000")
    assert "cut short" in page.inner_text("#summary")
    page.locator("#scrubber").fill("9000")
    assert page.inner_text("#position").startswith("9000 /")


def test_deductions_show_candidates_and_moves_show_positions(show):
    page = show("explain", "sudoku")
    page.click("#list li:nth-child(2)")
    assert page.locator("#board text").count() > 81 and page.locator('#board [fill="#b5e8c0"]').count() == 1
    page.keyboard.press("ArrowRight")
    page.click("#step")
    assert page.inner_text("#label").startswith("Locked candidates")
    assert page.locator('#board [fill="#ffe38a"]').count() == page.locator("#board circle").count() == 3
    assert page.locator('#board text[style*="#d1403f"]').all_text_contents() == ["8"] * 3
    page = show("run", "peg-solitaire")
    pegs = page.locator('#board circle[fill="#1d5fb8"]')
    assert pegs.count() == 32
    page.keyboard.press("End")
    assert pegs.count() == 1


def test_text_from_a_spec_stays_text(show, tmp_path):
    quoted = HOSTILE.replace('"', '\\"')
    (tmp_path / "odd.bt").write_text(f'var x in 1..2; require "{quoted}": x > 1; show "{quoted}";')
    page = show("trace", tmp_path / "odd.bt")
    page.click("#step")
    assert HOSTILE in page.inner_text("#label") and board(page) == HOSTILE
    assert page.locator("#injected").count() == 0

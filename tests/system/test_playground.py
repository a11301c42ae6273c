"""The playground that web/build has made, in headless Chromium. Its answers are compared with the command's."""

import base64
import gzip
import json
import re
import subprocess
import zlib
from pathlib import Path

import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
HOSTILE = "</script></svg><img id=injected src=x onerror=alert(1)> & 'it'"
ENDLESS = (ROOT / "specs/queens.bt").read_text().replace("param n = 8;", "param n = 30;")
# Counting these takes seconds or more.
SLOW_TO_COUNT = ["block-design", "crossword", "golomb", "job-shop", "knights-tour", "peg-solitaire", "pentominoes"]

expect.set_options(timeout=60_000)


def bt(*words, given=None):
    ran = subprocess.run(["bt", *words], input=given, text=True, capture_output=True)
    assert ran.returncode < 2, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def address():
    with subprocess.Popen([ROOT / "web/serve", "0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline().decode())[0]
        finally:
            server.kill()


@pytest.fixture
def visit(browser, address):
    """Opens the playground for a new user. It must log no error, open no dialog, and ask nobody else for anything."""
    wrongs, contexts = [], []

    def visit(fragment="", **options):
        contexts.append(browser.new_context(**options))
        contexts[-1].set_default_timeout(60_000)
        contexts[-1].on("request", lambda request: request.url.startswith(address) or wrongs.append(request.url))
        page = contexts[-1].new_page()
        page.on("pageerror", wrongs.append)
        page.on("dialog", wrongs.append)
        page.on("console", lambda message: message.type == "error" and wrongs.append(message.text))
        page.goto(address + fragment)
        return settled(page)

    yield visit
    for context in contexts:
        context.close()
    assert wrongs == []


def settled(page):
    page.wait_for_selector("body[aria-busy=false]")
    return page


def fragment_for(spec, puzzle=""):
    packed = zlib.compress(json.dumps({"spec": spec, "puzzle": puzzle}).encode())
    return "#v1=" + base64.urlsafe_b64encode(packed).decode().rstrip("=")


def press(page, button):
    """Gives the summary of the result."""
    page.click(f"#{button}")
    return settled(page).text_content("#summary")


def verdict(page):
    return settled(page).text_content("#verdict")


def text(page):
    return page.text_content("#text") + "\n"


def drawn(page):
    return page.locator("#board text").all_text_contents()


def write_spec(page, spec):
    page.focus(".cm-content")
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(spec)


def spec_of(page):
    """Of a short spec, since the editor holds only the lines in sight."""
    return "\n".join(page.locator(".cm-line").all_text_contents())


def type_clue(page, row, column, key):
    before = page.input_value("#puzzle")
    page.click(f'.field[data-cell="{row},{column}"]')
    page.keyboard.press(key)
    expect(page.locator("#puzzle")).not_to_have_value(before)
    return verdict(page)


def test_the_download_is_at_most_3_mb():
    files = list((ROOT / "target/playground").iterdir())
    assert 1_000_000 < sum(len(gzip.compress(path.read_bytes(), 6)) for path in files) <= 3_000_000


def test_the_page_links_to_the_notices_of_what_it_holds(visit, address):
    page = visit()
    notices = page.request.get(address + page.get_attribute("#licences", "href")).text()
    for words in ["\n@codemirror/view ", "Marijn Haverbeke", "\nbatsat ", "The Rust Project Developers"]:
        assert words in notices
    assert "CaDiCaL" not in notices


def test_the_sudoku_is_solved_on_loading(visit):
    page = visit()
    assert (page.text_content("#summary"), text(page)) == ("Solved.", bt("run", "sudoku"))
    assert drawn(page) == re.findall(r">(\d)</text>", bt("run", "sudoku", "--format", "svg"))
    press(page, "back")
    assert len(drawn(page)) == 22


def test_every_example_is_solved_and_counted_as_the_command_does(visit):
    page = visit()
    names = page.locator("optgroup option").all_text_contents()
    assert sorted(names) == sorted(path.stem for path in (ROOT / "specs").glob("*.bt"))
    for name in names:
        page.select_option("#example", name)
        summary = press(page, "solve")
        assert page.get_attribute("#verdict", "class") in ["one", "several", "solvable"], name
        if best := re.match(r"The best objective is (-?\d+)", summary):
            assert f"objective: {best[1]}\n" in bt("run", name), name
        elif summary.startswith("The cheapest"):
            assert text(page).splitlines()[-1] == bt("run", name).splitlines()[-1], name
        elif verdict(page) == "Exactly one solution.":
            assert text(page).strip() == bt("run", name).strip(), name
        else:
            assert re.match(r"Solved|A plan|The first|\d+ (solution|plan)", summary), name
        if name not in SLOW_TO_COUNT and not best:
            assert press(page, "count").split()[0] == bt("count", name).strip(), name


@pytest.mark.parametrize(
    "spec",
    [
        "var x in 0..2 ** 40; var y in 2 ** 33..2 ** 34; require x == 3 * y and y % 2 ** 32 == 5; solve maximize x;",
        "var x in 0..2; require x + 2 ** 32 in 5..2 ** 32 + 1; show (x, len(0..2 ** 40)); solve all sorted;",
        'state n in 0..2 ** 40 = 0; move "up" { n = n + 2 ** 32; } goal n == 2 ** 34; solve shortest;',
        "let a = " + "[" * 60 + "1" + "]" * 60 + "; var x in 1..1; show " + "(" * 190 + "x" + ")" * 190 + ";",
    ],
)
def test_large_numbers_and_deep_nesting(visit, spec):
    page = visit(fragment_for(spec))
    press(page, "solve")
    assert text(page) == bt("run", "-", given=spec).split("objective")[0]


def test_a_count_beyond_64_bits_and_a_list_that_goes_on(visit):
    page = visit(fragment_for("var x[1..100] in bool; require any(x); solve all;"))
    assert press(page, "count") == f"{2**100 - 1} solutions."
    assert press(page, "solve") == "The first 100 solutions; there are more."


@pytest.mark.parametrize(
    ("name", "options"),
    [("sudoku", {}), ("sudoku", {"size": "6", "grade": "easy"}), ("akari", {"size": "5x6"}), ("slitherlink", {})],
)
def test_a_seed_generates_what_the_command_does(visit, name, options):
    page = visit()
    page.select_option("#example", name)
    page.click("summary")
    page.fill("#seed", "7")
    page.fill("#size", options.get("size", ""))
    page.select_option("#grade", options.get("grade", ""))
    assert press(page, "generate") == "A new puzzle from the seed 7."
    flags = [f"--{key.replace('grade', 'difficulty')}={value}" for key, value in options.items()]
    assert page.input_value("#puzzle") == bt("generate", name, "--seed", "7", *flags)
    assert verdict(page) == "Exactly one solution."
    page.fill("#size", "large")
    assert "A size is" in press(page, "generate")


def test_explaining_step_by_step(visit):
    page = visit()
    told = bt("explain", "sudoku")
    assert (press(page, "explain"), text(page)) == (told.splitlines()[-1], told)
    player = page.frame_locator("iframe")
    player.locator("#step").click()
    expect(player.locator("#label")).to_have_text(told.splitlines()[0].split(". ", 1)[1])
    page.keyboard.press("End")
    expect(player.locator("#board text")).to_have_count(81)


def test_the_search_tree_and_a_plan_are_played(visit, tmp_path):
    def data(html):
        return json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', html)[1])

    page = visit()
    for name, button, words in [
        ("queens", "trace", ["trace", "--strategy", "propagate"]),
        ("hanoi", "solve", ["run"]),
    ]:
        page.select_option("#example", name)
        press(page, button)
        bt(*words, name, "--html", tmp_path / "page.html")
        assert data(page.get_attribute("iframe", "srcdoc")) == data((tmp_path / "page.html").read_text())
        page.frame_locator("iframe").locator("#step").click()
        expect(page.frame_locator("iframe").locator("#position")).to_contain_text("1 / ")
    write_spec(page, ENDLESS + "solve all;")
    assert "cut short" in press(page, "trace")


def test_stop_ends_a_search_while_the_page_goes_on(visit):
    page = visit(fragment_for(ENDLESS))
    for stop in [lambda: page.click("#stop"), lambda: page.keyboard.press("Escape")]:
        page.click("#count")
        expect(page.locator("#summary")).to_have_text("Working…")
        page.click("summary")
        stop()
        assert settled(page).text_content("#summary") == "Stopped before there was an answer."
    page.click("#count")
    write_spec(page, "var x in 1..3;")
    assert press(page, "count") == "3 solutions."


def test_a_check_that_is_stopped_gives_no_verdict(visit):
    page = visit(fragment_for("var x in 1..3;"))
    write_spec(page, 'var x in 1..2; let a = 1..4000; show [sum(len(chars("{i * j}")) for j in a) for i in a][1];')
    page.click("#stop")
    assert "is not known" in verdict(page)


def test_setting_clues_on_the_board(visit):
    page = visit()

    def why():
        return json.loads(bt("why", "sudoku", "--input", "-", "--format", "json", given=puzzle()).splitlines()[0])

    def puzzle():
        return page.input_value("#puzzle")

    assert type_clue(page, 1, 1, "2").startswith("No solution.")
    marked = [own.get_attribute("data-cell") for own in page.locator(".conflict").all()]
    assert marked == [f"{row},{column}" for _, (row, column), _ in why()["clues"]] == ["1,1", "1,2"]
    assert type_clue(page, 1, 1, "7") == "Exactly one solution."
    assert puzzle().startswith("7 2 . | . . . | . 9 .\n")
    type_clue(page, 1, 1, "Backspace")

    several = type_clue(page, 2, 5, "Delete")
    solutions = bt("run", "sudoku", "--input", "-", "--all", "--format", "line", given=puzzle()).split()
    differing = sum(len(set(values)) > 1 for values in zip(*solutions, strict=True))
    assert several == f"Several solutions. Still open, in yellow: {differing} cells."
    assert page.locator('#board path[fill="#ffe38a"]').count() == differing

    assert "puzzle:2:11: expected" in type_clue(page, 2, 5, "q")
    assert type_clue(page, 2, 5, "7") == "Exactly one solution."
    press(page, "undo")
    assert "q" in puzzle()


def test_a_margin_without_clues_can_be_typed_in(visit):
    page = visit(fragment_for((ROOT / "specs/skyscrapers.bt").read_text(), "3 3 3\n" + "- - -\n" * 7))
    assert type_clue(page, 0, 1, "3").startswith("Several")
    assert type_clue(page, 4, 1, "3").startswith("No solution")
    assert page.locator(".conflict").count() == 2


def test_a_puzz_link_url_opens_its_genre_and_can_be_edited(visit):
    page = visit()
    link = bt("generate", "heyawake", "--seed", "3", "--format", "url").strip()
    page.fill("#puzzle", link)
    expect(page.locator("#example")).to_have_value("heyawake")
    press(page, "solve")
    assert (text(page), page.get_attribute("#genre-link", "href")) == (bt("run", link), link)
    type_clue(page, 1, 1, "9")
    assert bt("count", "heyawake", "--input", "-", given=page.input_value("#puzzle")) == "0\n"
    assert page.get_attribute("#verdict", "class") != "one"
    page.select_option("#example", "sudoku")
    assert (verdict(page), page.input_value("#puzzle")) == ("Exactly one solution.", "")


def test_errors_are_marked_in_place_with_a_fix(visit):
    page = visit(fragment_for('var größe in 1..3;\nrequire "😀": größ > 1;\nshow 1 +;'))
    assert page.locator(".cm-lintRange-error").all_text_contents() == ["größ", ";"]
    assert "spec.bt:2:14: unknown name `größ`" in press(page, "solve")
    colours = page.locator(".cm-line span").evaluate_all("all => all.map(own => getComputedStyle(own).color)")
    assert len(set(colours)) >= 3
    page.locator(".cm-lintRange-error").first.hover()
    page.click(".cm-diagnosticAction")
    assert '"😀": größe > 1' in spec_of(page)
    untidy = "var  x in 1 .. 3 ;require x>1;"
    write_spec(page, untidy)
    page.click("#format")
    expect(page.locator(".cm-line")).to_have_count(3)
    assert spec_of(page) == bt("fmt", "-", given=untidy)


def test_a_link_holds_both_texts_and_they_stay_text(visit):
    spec = f"""param g: lines = "a b";
var x[1..1, 1..1] in ["{HOSTILE}", "b"];
require "{HOSTILE}": x[1, 1] != "b";
assert g[1][1] != "no", "{HOSTILE}";
draw text([(1, 1): g[1][2]]); draw caption([(2, 1): x[1, 1]]);"""
    puzzle = "é😀 <img/id=injected/src=x>"
    page = visit()
    write_spec(page, spec)
    page.fill("#puzzle", puzzle)
    page.click("#share")
    expect(page.locator("#link")).to_be_visible()

    page = visit("#" + page.input_value("#link").split("#")[1])
    assert (spec_of(page), page.input_value("#puzzle")) == (spec, puzzle)
    press(page, "solve")
    assert drawn(page) == [puzzle.split()[1], HOSTILE] and HOSTILE in text(page)
    assert page.locator("#injected").count() == 0
    for button in ["explain", "trace"]:
        press(page, button)
        player = page.frame_locator("iframe")
        player.locator("#step").click()
        expect(player.locator("#board")).to_contain_text(HOSTILE)
        assert player.locator("#injected").count() == 0
    page.fill("#puzzle", "no x")
    assert HOSTILE in verdict(page)
    assert page.locator("#injected").count() == 0


@pytest.mark.parametrize(
    "fragment", [fragment_for(ENDLESS)[:-9], "#v1=%", fragment_for(" " * 9_000_000), "#v2=a"], ids=len
)
def test_a_damaged_link_says_so(visit, fragment):
    page = visit(fragment)
    assert ("damaged" in page.text_content("#notice"), page.input_value("#example")) == (True, "sudoku")


def test_edits_survive_a_reload_another_example_and_a_link(visit, address):
    page = visit()
    type_clue(page, 1, 1, "7")
    puzzle = page.input_value("#puzzle")
    page.select_option("#example", "queens")
    write_spec(page, "var mine in 1..2;")
    page.reload()
    assert (settled(page).input_value("#example"), spec_of(page)) == ("queens", "var mine in 1..2;")

    page.goto(address + fragment_for("var theirs in 1..2;"))
    expect(page.locator("#example")).to_have_value("from a link")
    write_spec(page, "var ours in 1..2;")
    expect(page).to_have_url(address)
    page.reload()
    assert spec_of(settled(page)) == "var ours in 1..2;"
    page.select_option("#example", "sudoku")
    assert page.input_value("#puzzle") == puzzle
    page.select_option("#example", "queens")
    assert spec_of(page) == "var mine in 1..2;"
    press(page, "reset")
    assert "var queen[" in spec_of(page)


def test_a_link_and_saved_edits_of_a_release_still_open(visit, address):
    stored = json.loads((ROOT / "tests/fixtures/second-release/playground.json").read_text())
    page = visit(stored["link"])
    assert (spec_of(page), page.input_value("#puzzle")) == (stored["spec"], stored["puzzle"])
    items = [{"name": name, "value": value} for name, value in stored["storage"].items()]
    page = visit(storage_state={"cookies": [], "origins": [{"origin": address.rstrip("/"), "localStorage": items}]})
    assert page.input_value("#example") == "queens"
    for example in ["queens", "from a link"]:
        page.select_option("#example", example)
        assert (spec_of(settled(page)), page.input_value("#puzzle")) == (stored["spec"], stored["puzzle"])


def test_all_of_it_can_be_reached_by_keyboard(visit):
    page = visit()
    reached = []
    for _ in range(30):
        page.keyboard.press("Tab")
        reached.append(
            page.evaluate("(({id, ariaLabel, tagName}) => id || ariaLabel || tagName)(document.activeElement)")
        )
        if reached[-1] == "INPUT" and reached.count("INPUT") == 1:
            for key in ["ArrowDown", "ArrowRight", "ArrowRight", "ArrowLeft", "6"]:
                page.keyboard.press(key)
            expect(page.locator("#puzzle")).to_have_value(re.compile(r"\n\. 6 \. \|"))
    wanted = "example share solve count explain trace generate SUMMARY INPUT format undo puzzle".split()
    assert set(wanted) | {"The spec"} <= set(reached)
    page.focus(".cm-content")
    page.keyboard.press("Control+Enter")
    expect(page.locator("#summary")).to_have_text("Solved.")


def test_at_the_width_of_a_phone_nothing_sticks_out(visit):
    page = visit(viewport={"width": 360, "height": 700}, has_touch=True, is_mobile=True)
    page.tap('.field[data-cell="9,9"]')
    expect(page.locator("#place")).to_have_text("Row 9, column 9:")
    page.tap("summary")
    for button in ["solve", "explain", "trace"]:
        press(page, button)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.frame_locator("iframe").locator("#step").tap()
    assert page.frames[-1].evaluate("document.documentElement.scrollWidth <= innerWidth")

"""`bt lsp` in headless Neovim, set up as the manual says; and the VS Code extension."""

import json
import os
import re
import shutil
import subprocess
import time
import zipfile
from pathlib import Path
from socket import AF_UNIX
from socket import socket as Socket

import pynvim
import pytest

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/editors.md").read_text()
# Debian's old one, and the recent one from .ci/requirements.txt.
NEOVIMS = sorted(
    {Path(found).resolve() for folder in os.get_exec_path() if (found := shutil.which("nvim", path=folder))}
)
LIBRARY = "# How far apart.\ndef gap(a, b) = abs(a - b);\nparam n = 4;\nexpect count 1 with n = 1;\n"
MAIN = """include "lib.bt";
param n = 5;
# The column of each row's queen.
var queen[1..n] in 1..n;
enum Side { Left, Right }
for i in 1..n, j in 1..n where i < j {
    require "rows {i} and {j}": gap(queen[i], queen[j]) not in [0, j - i];
}
require distinct(queen);
"""
ENDLESS = 'var x in 1..2;\nlet a = 1..4000;\nlet b = [sum(len(chars("{i * j}")) for j in a) for i in a];\n'


class Editor:
    def __init__(self, folder, socket):
        self.folder = folder
        self.nvim = pynvim.attach("socket", path=str(socket))
        self.nvim.chdir(str(folder))
        self.lua("deprecated = {}; vim.deprecate = function(name) table.insert(deprecated, name) end")
        self.lua(MANUAL.split("```lua\n")[1].split("```")[0])
        # Notes the version that the latest diagnostics of each file are for.
        self.lua("""
            told = {}
            local usual = vim.lsp.handlers["textDocument/publishDiagnostics"]
            vim.lsp.handlers["textDocument/publishDiagnostics"] = function(error, result, ...)
                told[result.uri] = result.version
                return usual(error, result, ...)
            end""")

    def lua(self, code, *arguments):
        return self.nvim.exec_lua(code, *arguments)

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline, self.problems()
            time.sleep(0.01)
        return found

    def open(self, name, text=None):
        if text is not None:
            (self.folder / name).write_text(text)
        self.nvim.command(f"edit {self.nvim.funcs.fnameescape(name)}")
        self.until(lambda: self.lua("return told[vim.uri_from_bufnr(0)] ~= nil"))
        return self

    def type(self, text):
        self.nvim.current.buffer[:] = text.splitlines()

    def text(self):
        return "\n".join(self.nvim.current.buffer[:]) + "\n"

    def problems(self):
        """The marked text and the message of each."""
        lines = self.nvim.current.buffer[:]
        return [
            (lines[own["lnum"]].encode()[own["col"] : own["end_col"]].decode(), own["message"])
            for own in self.lua("return vim.diagnostic.get(0)")
            if own["lnum"] < len(lines)
        ]

    def marks(self, *texts):
        """Waits until just these texts are marked, and gives their messages."""
        self.until(lambda: [own[0] for own in self.problems()] == list(texts))
        return [own[1] for own in self.problems()]

    def ask(self, method, place="|", **more):
        """Puts the cursor where `|` stands in `place`, which is a piece of the text, and sends a request."""
        before = self.text()[: self.text().index(place.replace("|", "")) + place.index("|")]
        self.nvim.command("set virtualedit=onemore")
        self.nvim.current.window.cursor = (before.count("\n") + 1, len(before.split("\n")[-1].encode()))
        return (
            self.lua(
                """local method, more = ...
            local params = vim.lsp.util.make_position_params(0, "utf-16")
            params.range = { start = params.position, ["end"] = params.position }
            params = vim.tbl_extend("force", params, more)
            return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 60000)))""",
                method,
                more,
            )
            or {}
        )

    def hover(self, place):
        return self.ask("hover", place)["result"]["contents"]["value"]

    def completions(self, place):
        return {item["label"] for item in self.ask("completion", place).get("result", [])}

    def go_to_definition(self, place):
        jump = "(vim.lsp.util.show_document or vim.lsp.util.jump_to_location)(..., 'utf-16')"
        self.lua(jump, self.ask("definition", place)["result"])
        column = self.nvim.current.window.cursor[1]
        return Path(self.nvim.current.buffer.name).name, self.nvim.current.line.encode()[column:].decode()

    def rename(self, place, name):
        reply = self.ask("rename", place, newName=name)
        if "error" in reply:
            return reply["error"]["message"]
        self.lua("vim.lsp.util.apply_workspace_edit(..., 'utf-16')", reply["result"])
        self.nvim.command("wall")
        return None


def is_listening(path):
    """The file exists a moment earlier."""
    with Socket(AF_UNIX) as probe:
        return probe.connect_ex(str(path)) == 0


@pytest.fixture(params=NEOVIMS or ["nvim"], ids=str)
def editor(request, tmp_path):
    folder = tmp_path / "größe [1] 100%"
    folder.mkdir()
    (folder / "lib.bt").write_text(LIBRARY)
    socket = tmp_path / "nvim"
    command = [request.param, "--headless", "--clean", "-n", "--listen", socket]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL) as process:
        while not is_listening(socket) and process.poll() is None:
            time.sleep(0.01)
        try:
            own = Editor(folder, socket)
            yield own
            own.nvim.close()
        finally:
            process.terminate()


def test_the_set_up_uses_nothing_deprecated_and_starts_one_server(editor):
    editor.open("main.bt", MAIN).open("lib.bt")
    assert editor.lua("return #(vim.lsp.get_clients or vim.lsp.get_active_clients)()") == 1
    assert not editor.lua("return deprecated")


def test_independent_errors_show_at_once_and_go_when_mended(editor):
    editor.open("main.bt", MAIN).marks()
    editor.type("""var x in 1..;
var cell[1..3] in 1..3;
for i in 1..3 {
    requre cell[i] > 0;
    require cel[i] > x;
    require cell[i] = 2;
}
require cell[1] + "a" > 0;
""")
    messages = editor.marks(";", "requre", "cel", "=", '"a"')
    assert "did you mean `require`?" in messages[1]
    editor.type("var x in 1..3;\nlet spare = 1;\nrequire x > 0 or true;\n")
    assert "never used" in editor.marks("x", "spare", "x > 0 or true")[1]
    editor.type("var x[1..3] in 1..3;\nfor i in 1..3 { require x[i + 1] > 1; }\n")
    editor.until(lambda: any("i = 3" in own[1] for own in editor.problems()))
    editor.type(MAIN)
    editor.marks()


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("require distnct(größe);", "require distinct(größe);"),
        ('require "😀 é": größ[1] > 1;', 'require "😀 é": größe[1] > 1;'),
        ("requir distinct(größe);", "require distinct(größe);"),
        ("draw shad(größe);", "draw shade(größe);"),
        ('include "queeens.bt";', 'include "queens";'),
        ('param p: gird = "1";', 'param p: grid = "1";'),
        ('param p: grid = "1"; genre "akary";', 'param p: grid = "1"; genre "akari";'),
    ],
)
def test_did_you_mean_is_a_quick_fix(editor, wrong, right):
    head = "var größe[1..3] in 1..3;\n"
    editor.open("a.bt", head + wrong + "\n")
    [action] = editor.ask("codeAction", "|" + wrong, context={"diagnostics": []})["result"]
    editor.lua("vim.lsp.util.apply_workspace_edit(..., 'utf-16')", action["edit"])
    assert editor.text() == head + right + "\n"


def test_an_included_file_is_seen_with_its_unsaved_edits(editor):
    editor.open("main.bt", MAIN).open("lib.bt").marks()
    editor.type(LIBRARY.replace("abs(", "abz("))
    editor.marks("abz")
    assert "lib.bt:2:17: unknown name `abz`" in editor.open("main.bt").marks('"lib.bt"')[0]
    editor.nvim.command("bdelete! lib.bt")
    editor.marks()


def test_hover(editor):
    editor.open("main.bt", MAIN)
    assert editor.until(lambda: "Size" in (text := editor.hover("distinct(qu|een")) and text).split("\n\n") == [
        "```bt\nvar queen[1..n] in 1..n;\n```",
        "`queen` is a list of integers.",
        "Domain: `1..5`, 5 values",
        "Size: 5 variables",
        "The column of each row's queen.",
    ]
    assert "Value: `5`" in editor.hover("1..|n, j")
    assert "`gap` gives an integer.\n\nHow far apart." in editor.hover("|gap(")
    assert "`j` is an integer." in editor.hover("{|j}")
    assert "Whether all differ." in editor.hover("dis|tinct")
    assert "A rule." in editor.hover("req|uire distinct")
    assert editor.ask("hover", "# The col|umn").get("result") is None


def test_completion_in_an_unfinished_statement(editor):
    editor.open("main.bt", MAIN).type(MAIN.replace("}\nrequire", "    require qu\n}\nrequire") + 'draw \ninclude "su\n')
    inside = editor.completions("require qu|\n")
    assert {"queen", "gap", "i", "j", "Left", "distinct", "implies"} <= inside
    assert not {"a", "qu", "solve", "shade"} & inside
    assert "i" not in editor.completions("distinct(|")
    assert "solve" in editor.completions("|require distinct")
    assert {"shade", "fences"} <= editor.completions("draw |") and "queen" not in editor.completions("draw |")
    assert {"sudoku.bt", "library/grids.bt"} <= editor.completions('include "su|')
    assert editor.completions("# The col|") == set()


def test_definitions_and_references_cross_includes(editor):
    editor.open("main.bt", MAIN)
    references = editor.ask("references", "|gap(", context={"includeDeclaration": True})["result"]
    assert sorted(Path(own["uri"]).name for own in references) == ["lib.bt", "main.bt"]
    assert editor.go_to_definition("[|j])") == ("main.bt", "j in 1..n where i < j {")
    assert editor.go_to_definition("|gap(") == ("lib.bt", "gap(a, b) = abs(a - b);")
    assert editor.open("main.bt").go_to_definition('"li|b.bt"') == ("lib.bt", "# How far apart.")
    editor.open("mine.bt", 'include "sudoku";\nrequire "😀": cell[1, 1] > 0;\n')
    assert editor.go_to_definition("|cell") == ("sudoku.bt", "cell[1..n, 1..n] in 1..n;")
    assert "cannot be changed" in editor.rename("var |cell", "square")


def test_rename_reaches_every_spec_that_shares_the_name(editor):
    (editor.folder / "deep").mkdir()
    (editor.folder / "deep/other.bt").write_text('include "../lib.bt";\nshow "😀 {gap(n, 1)} gap";\n')
    (editor.folder / "stranger.bt").write_text("param n = 1;\ndef gap() = n;\n")
    editor.open("main.bt", MAIN)
    assert (editor.rename("|gap(", "größe"), editor.rename("param |n", "side")) == (None, None)

    def renamed(text):
        return re.sub(r"\bn\b", "side", text.replace("gap", "größe"))

    assert editor.text() == renamed(MAIN)
    assert (editor.folder / "lib.bt").read_text() == renamed(LIBRARY)
    assert (editor.folder / "deep/other.bt").read_text().endswith('"😀 {größe(side, 1)} gap";\n')
    assert (editor.folder / "stranger.bt").read_text() == "param n = 1;\ndef gap() = n;\n"


def test_a_rename_that_would_change_the_meaning_is_refused(editor):
    editor.open("main.bt", MAIN)
    for place, name in [("for |i", "j"), ("for |i", "queen"), ("|Left", "Right"), ("|gap(", "distinct")]:
        assert "would clash" in editor.rename(place, name)
    assert "cannot be a name" in editor.rename("for |i", "where")
    assert "built in" in editor.rename("|distinct", "other")
    editor.type(MAIN + "show queen[;\n")
    assert "syntax error" in editor.rename("var |queen", "other")
    editor.type('include "sudoku";\nparam clues: square = "1";\n')
    assert "cannot be changed" in editor.rename("|clues", "other")


def test_outline_and_formatting(editor):
    editor.open("main.bt", MAIN.replace("    ", "").replace(" in 1..n;", "  in 1 .. n ;"))
    outline = editor.ask("documentSymbol")["result"]
    assert [own["name"] for own in outline] == ["n", "queen", "Side", "rows {i} and {j}"]
    assert [own["name"] for own in outline[2]["children"]] == ["Left", "Right"]
    edits = editor.ask("formatting", options={"tabSize": 4, "insertSpaces": True})["result"]
    editor.lua("vim.lsp.util.apply_text_edits(..., vim.api.nvim_get_current_buf(), 'utf-16')", edits)
    assert editor.text() == MAIN
    editor.type("var  x in;\n")
    assert editor.ask("formatting", options={"tabSize": 4, "insertSpaces": True}).get("result") is None


def test_a_long_expansion_blocks_nothing_and_says_when_it_is_given_up(editor):
    editor.open("slow.bt", ENDLESS)
    assert "is an integer" in editor.hover("var |x")
    editor.type(ENDLESS + "require y > 1;\n")
    editor.marks("y")
    editor.type(ENDLESS + "require x > len(b);\n")
    editor.until(lambda: any("only its names and types" in own[1] for own in editor.problems()))


def test_no_built_in_spec_has_a_false_problem(editor):
    shutil.copytree(ROOT / "specs", editor.folder / "specs", ignore=shutil.ignore_patterns("setters"))
    for path in sorted((editor.folder / "specs").rglob("*.bt")):
        # The subsets of a set are rightly said to be under no rule.
        editor.open(str(path)).marks(*["chosen"] * (path.stem == "subsets"))


def test_the_extension_packs():
    folder = ROOT / "editors/vscode"
    subprocess.run(["npm", "run", "package"], cwd=folder, check=True)
    with zipfile.ZipFile(folder / "bt.vsix") as packed:
        manifest = json.loads(packed.read("extension/package.json"))
        parts = manifest["contributes"]
        for path in [manifest["main"], parts["grammars"][0]["path"], parts["languages"][0]["configuration"]]:
            assert packed.read(f"extension/{path}")
        notices = packed.read("extension/THIRD-PARTY-NOTICES.txt").decode()
    assert "\nvscode-languageclient " in notices and "Microsoft Corporation" in notices
    assert f'\nversion = "{manifest["version"]}"' in (ROOT / "Cargo.toml").read_text()


def scopes(text):
    """The innermost scope of each token, by its text."""
    command = ["env", f"NODE_PATH={ROOT / '.ci/node_modules'}", "node", ROOT / "tests/system/textmate.js"]
    ran = subprocess.run(command, input=text, text=True, capture_output=True)
    assert ran.returncode == 0, ran.stderr
    return {token.strip(): scope for token, scope in json.loads(ran.stdout)}


def test_the_textmate_grammar():
    found = scopes('param größe: grid = """\n  # a\n  """; # b\nrequire "c {f(12)} {{": at in xs;\ncost = 1;')
    assert {token: found[token].split(".")[0] for token in ["param", "# a", "# b", "c", "f", "12", "in", "{{"]} == {
        "param": "storage",
        "# a": "string",
        "# b": "comment",
        "c": "string",
        "f": "entity",
        "12": "constant",
        "in": "keyword",
        "{{": "constant",
    }
    assert (found["cost"], found[": at"]) == ("source.bt", "source.bt")


def test_both_highlighters_know_every_word_of_the_grammar():
    words = set(re.findall(r'"([a-z]{2,})"', (ROOT / "crates/bt-syntax/src/grammar.pest").read_text()))
    assert len(words) > 40
    for path in ["editors/vscode/bt.tmLanguage.json", "web/src/language.js"]:
        assert words - set(re.findall(r"[a-z]+", (ROOT / path).read_text().replace("\\b", " "))) == set()

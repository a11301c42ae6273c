"""`bt lsp` with a client that makes mistakes."""

import json
import subprocess
import threading

import pytest

START = {"line": 0, "character": 0}
FORMAT = {"options": {"tabSize": 4, "insertSpaces": True}}


def framed(body):
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


class Client:
    def __init__(self, process):
        self.process = process

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def tell(self, method, params=None, **more):
        self.write(framed(json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()))

    def next(self, method=None):
        """The next notification of this kind, or else the next response."""
        while True:
            length = int(self.process.stdout.readline().split()[1])
            message = json.loads(self.process.stdout.read(2 + length))
            if message.get("method") == method:
                return message

    def ask(self, method, params=None):
        """The result, or the error's code."""
        self.tell(method, params, id="asked")
        response = self.next()
        assert response["id"] == "asked"
        return response["result"] if "result" in response else response["error"]["code"]

    def about(self, uri, method, **more):
        return self.ask(f"textDocument/{method}", {"textDocument": {"uri": uri}, **more})

    def open(self, uri, text):
        """Gives the diagnostics' messages."""
        self.tell(
            "textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "bt", "version": 1, "text": text}}
        )
        published = self.next("textDocument/publishDiagnostics")["params"]
        assert published["uri"] == uri
        return [diagnostic["message"] for diagnostic in published["diagnostics"]]

    def change(self, uri, *changes):
        self.tell("textDocument/didChange", {"textDocument": {"uri": uri, "version": 2}, "contentChanges": changes})

    def leave(self, *methods):
        for method in methods:
            self.tell(method, **({} if method == "exit" else {"id": 0}))
        return self.process.wait()


@pytest.fixture
def fresh():
    with subprocess.Popen(["bt", "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        deadline = threading.Timer(60, process.kill)
        deadline.start()
        yield Client(process)
        deadline.cancel()
        process.kill()


@pytest.fixture
def client(fresh):
    fresh.ask("initialize", {})
    yield fresh
    assert fresh.leave("shutdown", "exit") == 0


def test_the_life_cycle(fresh):
    fresh.tell("initialized", {})
    assert (fresh.ask("shutdown"), fresh.ask("initialize", [])) == (-32002, -32602)
    assert "capabilities" in fresh.ask("initialize", {"capabilities": 3, "rootUri": 4, "trace": "compact"})
    assert (fresh.ask("initialize", {}), fresh.ask("shutdown"), fresh.ask("shutdown")) == (-32600, None, -32600)
    assert fresh.leave("exit") == 0


def test_the_exit_status_without_a_shutdown(fresh):
    fresh.ask("initialize", {})
    assert fresh.leave("exit") == 1
    for given, status in [(framed(b'{"id": 1, "method": "initialize", "params": {}}'), 1), (b"hello\n", 2)]:
        assert subprocess.run(["bt", "lsp"], input=given, capture_output=True, timeout=60).returncode == status


def test_a_malformed_message_gets_its_error_and_the_next_its_answer(client):
    for data, number, code in [
        (framed(b'{"id": 1, "method": '), None, -32700),
        (framed(b""), None, -32700),
        (framed(b"[" * 100_000), None, -32700),
        (b"Content-Length: many\r\n\r\n{}", None, -32700),
        (b"Content-Length: 5000\r\n\r\n{}", None, -32700),
        (b'{"id": 1, "method": "shutdown"}\n', None, -32700),
        (framed(b'[{"id": 1, "method": "shutdown"}]'), None, -32600),
        (framed(b'{"id": {}, "method": "shutdown"}'), None, -32600),
        (framed(b'{"id": 7}'), 7, -32600),
        (framed(b'{"id": 99999999999999999999, "method": 3}'), 99999999999999999999, -32600),
    ]:
        client.write(data)
        client.tell("no/such", id=2)
        answers = [(response["id"], response["error"]["code"]) for response in (client.next(), client.next())]
        assert answers == [(number, code), (2, -32601)], data[:80]


def test_bad_parameters_and_positions(client):
    uri = "untitled:a"
    client.open(uri, "var x in 1..2;\r\nrequire x > 1; # 😀")
    for params in [None, [], "a", {}, {"textDocument": {"uri": 3}}, {"textDocument": {"uri": "untitled:b"}}]:
        assert client.ask("textDocument/hover", params) == -32602
    assert client.about("untitled:b", "noSuch") == -32601
    for line, character in [(-1, 0), (0, 2**40), (0.5, 0), ("0", 0), (None, None)]:
        assert client.about(uri, "hover", position={"line": line, "character": character}) == -32602
    for line, character in [(9, 0), (0, 2**32 - 1), (1, 18)]:
        place = {"line": line, "character": character}
        more = {"position": place, "range": {"start": place, "end": START}}
        more["context"] = {"diagnostics": [], "includeDeclaration": True, "triggerKind": 1}
        for method in ["hover", "completion", "definition", "references", "codeAction"]:
            assert not isinstance(client.about(uri, method, **more), int)


def test_an_edit_is_applied_whole_or_the_text_is_not_trusted(client):
    uri = "untitled:a"
    client.open(uri, "var x in 1..2;")
    backwards = {"start": {"line": 0, "character": 5}, "end": {"line": 0, "character": 4}}
    client.change(uri, {"range": backwards, "text": " y"})
    assert client.about(uri, "formatting", **FORMAT)[0]["newText"] == "var y in 1..2;\n"
    client.change(uri, {"text": 3})
    assert "didChange" in client.next("window/logMessage")["params"]["message"]
    client.change(uri, {"range": backwards, "text": "show  1;"})
    assert client.about(uri, "formatting", **FORMAT) == -32602
    client.change(uri, {"text": "show  2;"})
    assert client.about(uri, "formatting", **FORMAT)[0]["newText"] == "show 2;\n"
    client.change(uri, {"text": "var  z in 1..2; # \ud83d"})
    assert client.about(uri, "documentSymbol")[0]["name"] == "z"
    assert client.about(uri, "formatting", **FORMAT) is None


@pytest.mark.parametrize("start", ["file://", "file:", "FILE://localhost", ""])
def test_a_path_without_escapes(fresh, tmp_path, start):
    folder = tmp_path / "a [1] é 5% #2 ?{|}^"
    (folder / "deep").mkdir(parents=True)
    (folder / "lib.bt").write_text("let n = 2;\n")
    (folder / "deep/other.bt").write_text('include "../lib.bt";\nshow n;\n')
    root, uri = f"{start}{folder}", f"{start}{folder}/[main].bt"
    fresh.ask("initialize", {"rootUri": root, "workspaceFolders": [{"uri": root, "name": "a"}]})
    assert fresh.open(uri, 'include "lib.bt";\nvar x in 1..n;\nrequire x > 1;\n') == []
    edit = fresh.about(uri, "rename", position={"line": 1, "character": 12}, newName="m")
    assert set(edit["changes"]) == {uri, (folder / "lib.bt").as_uri(), (folder / "deep/other.bt").as_uri()}


def test_any_name_for_a_text_will_do(client):
    for uri in ["", "file://", "a b", "C:\\a\\b.bt", "file://C:\\a.bt", "git://[x/a.bt", "file:///%ff%00", "file:///"]:
        assert "unknown name" in client.open(uri, "show nothing;")[0]


def test_a_text_that_is_too_large_or_too_deep_is_marked(client):
    for uri, text in [("untitled:a", "# é\n" * 1_000_000), ("untitled:b", "show " + "(" * 100_000)]:
        assert len(client.open(uri, text)) == 1
        assert not isinstance(client.about(uri, "completion", position={"line": 999_999, "character": 3}), int)

"""How soon the language server and the playground answer."""

import gzip
import importlib.util
import json
import queue
import re
import shutil
import statistics
import subprocess
import sys
import threading
import time
from typing import Any

from measure import BT, ROOT, agree
from options import Setup
from report import Table, verdict

# The server shows what it has after this long, and the rest when the expansion ends.
INTERIM_MS = 25


class LanguageServer:
    def __init__(self) -> None:
        self.process = subprocess.Popen([BT, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.published: queue.Queue[tuple[float, list[Any]]] = queue.Queue()
        threading.Thread(target=self.listen, daemon=True).start()
        self.send("initialize", {"capabilities": {}}, id=1)
        self.send("initialized", {})

    def send(self, method: str, params: object, **more: object) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def listen(self) -> None:
        assert self.process.stdout
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            message = json.loads(self.process.stdout.read(int(header.split()[1])))
            if message.get("method") == "textDocument/publishDiagnostics":
                self.published.put((time.perf_counter(), message["params"]["diagnostics"]))

    def edit(self, text: str) -> float:
        """Milliseconds until the last diagnostics for a text that has no error."""
        start = time.perf_counter()
        document = {"uri": (ROOT / "specs/edited.bt").as_uri(), "version": 1}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [{"text": text}]})
        end, found = self.published.get(timeout=10)
        if 1000 * (end - start) >= INTERIM_MS:
            try:
                end, found = self.published.get(timeout=1)
            except queue.Empty:
                pass
        agree("errors", [own for own in found if own["severity"] == 1], [])
        return 1000 * (end - start)


def editing(setup: Setup, table: Table) -> None:
    server = LanguageServer()
    times = {}
    for path in (ROOT / "specs").glob("*.bt"):
        times[path.stem] = statistics.median(server.edit(path.read_text()) for _ in range(setup.runs))
    server.process.kill()
    slowest = max(times, key=lambda name: times[name])
    table.row("From an edit to its errors, for the median spec", statistics.median(times.values()), "ms", "")
    table.row(f"The same for the slowest, `{slowest}`", times[slowest], "ms", verdict(times[slowest], 50))


def playground(setup: Setup, table: Table) -> None:
    from playwright.sync_api import sync_playwright

    subprocess.run([ROOT / "web/build"], check=True, stdout=subprocess.DEVNULL)
    size = sum(len(gzip.compress(path.read_bytes(), 6)) for path in (ROOT / "target/playground").iterdir()) / 1e6
    table.row("The playground's files, by gzip", size, "MB", verdict(size, 3))
    server = subprocess.Popen([ROOT / "web/serve", "0"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    assert server.stdout
    address = re.findall(r"http://[\d.:]+/", server.stdout.readline())[0]
    times = []
    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        for _ in range(setup.runs):
            page = browser.new_page()
            page.goto(address, wait_until="commit")
            solved = "document.getElementById('summary')?.textContent === 'Solved.' && performance.now()"
            times.append(page.wait_for_function(f"() => {solved}").json_value() / 1000)
            page.close()
    server.kill()
    seconds = statistics.median(times)
    table.row("From opening the page to the solved sudoku", seconds, "s", verdict(seconds, 1))


def front_ends(setup: Setup) -> None:
    table = setup.table("Editors and the playground", "Work", "Figure", "Unit", "Target")
    if setup.wants(table, "language server"):
        editing(setup, table)
    if not setup.wants(table, "playground"):
        return
    if shutil.which("chromium") and importlib.util.find_spec("playwright"):
        playground(setup, table)
    else:
        print("skipped playground: it needs Chromium and the Python package playwright", file=sys.stderr)
        table.is_whole = False

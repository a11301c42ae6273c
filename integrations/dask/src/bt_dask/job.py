"""A bt command with every file that it reads, so that a worker needs only bt."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from distributed import get_worker

# Comments and texts are matched too, so that an `include` inside one is passed over.
TOKEN = re.compile(r'#.*|"""[\s\S]*?"""|\binclude(?:\s|#.*)*"((?:\\.|[^"\\])*)"|"(?:\\.|[^"\\\n])*"')
GUARD = Path(__file__).with_name("guard.py")
SECONDS_BETWEEN_LOOKS = 0.1


class BtError(Exception):
    """bt refused the work, or did not finish it."""


def _text(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")


def _with_includes(spec: Path, seen: set[Path]) -> Iterator[Path]:
    """The files of a spec. What is not on disk is left to bt, which has it built in or reports it."""
    spec = Path(os.path.abspath(spec))
    if spec.is_file() and spec not in seen:
        seen.add(spec)
        yield spec
        for include in filter(None, TOKEN.findall(_text(spec.read_bytes()))):
            if Path(include).is_absolute():
                raise BtError(f"{spec} includes {include}, but only relative paths can be sent to workers")
            yield from _with_includes(spec.parent / include, seen)


@dataclass(frozen=True)
class Job:
    """The arguments of a command, and the files that they name by relative paths."""

    arguments: tuple[str, ...]
    files: dict[str, bytes]

    @classmethod
    def pack(cls, command: str, spec: str, arguments: Sequence[str] = ()) -> "Job":
        """Reads the files of `bt COMMAND SPEC ARGUMENTS...`."""
        if "-" in (spec, *arguments) or "--input=-" in arguments:
            raise BtError("standard input cannot be sent to workers; name a file")
        paths = list(_with_includes(Path(spec), set()))
        root = Path(os.path.commonpath([path.parent for path in paths] or [Path()]))
        names = {path: f"spec/{path.relative_to(root).as_posix()}" for path in paths}
        files = {name: path.read_bytes() for path, name in names.items()}
        packed = [command, names[paths[0]] if paths else spec]
        for before, argument in zip(["", *arguments], arguments, strict=False):
            is_input = before == "--input"
            found = re.fullmatch(r"()(.+)" if is_input else r"(--input=|(?:-D)?\w+=@)(.+)", argument)
            if found:
                name = f"data/{len(files)}/{Path(found[2]).name}"
                files[name] = Path(found[2]).read_bytes()
            packed.append(found[1] + name if found else argument)
        return cls(tuple(packed), files)


def _is_cancelled() -> bool:
    """Whether the task in hand is no longer wanted. Dask only marks it so, and leaves its thread running."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def _run_while_wanted(command: Sequence[str], folder: str) -> "subprocess.CompletedProcess[bytes]":
    # `communicate` would close a pipe of its own making at once.
    guard_end, own_end = os.pipe()
    guarded = [sys.executable, "-I", str(GUARD), *command]
    with open(guard_end, "rb") as stdin, open(own_end, "wb") as lifeline:
        pipe = subprocess.PIPE
        with subprocess.Popen(
            guarded, cwd=folder, stdin=stdin, stdout=pipe, stderr=pipe, start_new_session=True
        ) as guard:
            try:
                while not _is_cancelled():
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        output, messages = guard.communicate(timeout=SECONDS_BETWEEN_LOOKS)
                        return subprocess.CompletedProcess(command, guard.returncode, output, messages)
            finally:
                lifeline.close()
    raise BtError("the shard was cancelled")


def run_shard(job: Job, shard: str, bt: str) -> tuple[bytes, str]:
    """Runs on a worker, and gives the shard's output and messages. Raises unless the shard finishes."""
    with tempfile.TemporaryDirectory() as folder:
        for name, data in job.files.items():
            (path := Path(folder, name)).parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
        # The cluster runs one shard for each of a worker's threads.
        threads = [] if any(word.startswith("--threads") for word in job.arguments) else ["--threads", "1"]
        command = [bt, *job.arguments, *threads, "--shard", shard, "--format", "json"]
        done = _run_while_wanted(command, folder)
    messages = done.stderr.decode(errors="replace")
    # Status 1 and 2 are results too: a puzzle with no solution, or a bad one in a batch.
    if done.returncode not in (0, 1, 2) or not done.stdout:
        raise BtError(f"shard {shard} ended with status {done.returncode}\n{messages}")
    return done.stdout, messages

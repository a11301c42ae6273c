"""Sending shards to a cluster, and merging what comes back."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from distributed import Client, as_completed

from .job import BtError, Job, run_shard


@dataclass(frozen=True)
class Merged:
    """What `bt merge` printed and its exit status, with what the shards said on standard error."""

    output: str
    messages: str
    status: int


def run(
    client: Client,
    job: Job,
    *,
    shards: int = 64,
    retries: int = 3,
    bt: str = "bt",
    progress: Callable[[int, int], None] | None = None,
) -> Merged:
    """Runs `job` in `shards` parts. `progress` gets the number done and the number in all.

    `retries` covers a shard that fails. One whose worker is lost is run again by the scheduler itself.
    """
    # bt runs in a folder of its own. A bare name is left for each machine's PATH.
    if os.path.dirname(bt):
        bt = os.path.abspath(bt)
    # The job is the result of a task, which the scheduler can make again; scattered data would be lost with its worker.
    shared = client.submit(Job, job.arguments, job.files, pure=False)
    futures = {
        client.submit(run_shard, shared, f"{number}/{shards}", bt, retries=retries, pure=False): number
        for number in range(1, shards + 1)
    }
    with tempfile.TemporaryDirectory() as folder:
        said = {}
        try:
            for future in as_completed(futures):
                number = futures[future]
                output, said[number] = future.result()
                Path(folder, f"{number}.json").write_bytes(output)
                if progress:
                    progress(len(said), shards)
        finally:
            client.cancel([*futures, shared])
        command = [bt, "merge", *(f"{number}.json" for number in sorted(said))]
        done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    messages = "".join(dict.fromkeys(said[number] for number in sorted(said)))
    if done.returncode != 0 and not done.stdout:
        raise BtError(messages + done.stderr)
    return Merged(done.stdout, messages, done.returncode)

"""A real scheduler with two worker processes on loopback."""

import os
import shutil
import signal
import subprocess
import time

import psutil
import pytest
from bt_dask import BtError, Job, run
from distributed import Client, LocalCluster


@pytest.fixture
def client():
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster:
        with Client(cluster) as client:
            yield client


def test_the_count_is_exact_when_a_worker_is_killed(client):
    victim, killed_at = min(client.run(os.getpid).values()), []

    def progress(done, total):
        if done == 3:
            os.kill(victim, signal.SIGKILL)
            killed_at.append(total - done)

    merged = run(client, Job.pack("count", "queens", ["-D", "n=14"]), shards=24, progress=progress)
    assert (merged.output, merged.status, killed_at) == ("365596\n", 0, [21])
    assert victim not in client.run(os.getpid, on_error="ignore").values()


def test_the_spec_its_includes_and_its_input_are_sent_along(client, tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "rules.bt").write_text('include "latin-square.bt"; # include "/nowhere"\nrequire cell[1, 1] == 1;')
    (tmp_path / "mine/spec.bt").write_text('include "../rules.bt";')
    (tmp_path / "grids").write_text(". . .\n. . .\n. . .\n\n2 . .\n. . .\n. . .\n\n7 . .\n. . .\n. . .\n")
    job = Job.pack("count", str(tmp_path / "mine/spec.bt"), ["--input", str(tmp_path / "grids")])
    for path in [path for path in tmp_path.rglob("*") if path.is_file()]:
        path.unlink()
    merged = run(client, job, shards=5)
    assert (merged.output, merged.status) == ("4\n0\nerror\n", 2)
    assert "found `7`" in merged.messages
    with pytest.raises(BtError, match="did you mean"):
        run(client, Job.pack("count", "queen"), shards=2, retries=0)


def test_a_shard_that_fails_is_tried_again(client, tmp_path):
    flaky = tmp_path / "flaky"
    flaky.write_text(f'#!/bin/sh\nmkdir "{tmp_path}/failed" 2>/dev/null && exit 137\nexec bt "$@"\n')
    flaky.chmod(0o755)
    assert run(client, Job.pack("count", "queens"), shards=3, bt=str(flaky)).output == "92\n"
    assert (tmp_path / "failed").exists()


def test_the_command_on_a_given_and_on_a_new_cluster(client):
    for where in (["--scheduler", client.scheduler.address], []):
        command = ["bt-dask", *where, "--shards", "4", "count", "queens", "-D", "n=9"]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert done.stdout == "352\n"
        assert "4/4 shards done" in done.stderr


def test_the_program_may_be_named_by_a_relative_path(client, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/mine").symlink_to(shutil.which("bt"))
    where = ["--scheduler", client.scheduler.address]
    command = ["bt-dask", *where, "--shards", "2", "--bt", "./bin/mine", "count", "queens"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout == "92\n"


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("has_cluster", [True, False])
def test_a_job_that_is_ended_leaves_no_bt_running(client, has_cluster, ending):
    # An endless count, with a limit that tells its processes from all others.
    mark = f"{os.getpid()}{int(ending)}{int(has_cluster)}"

    def running():
        found = psutil.process_iter(["name", "cmdline"])
        return [own for own in found if own.info["name"] == "bt" and mark in (own.info["cmdline"] or [])]

    where = ["--scheduler", client.scheduler.address] if has_cluster else []
    command = ["bt-dask", *where, "--shards", "4", "count", "queens", "-D", "n=30", "--time-limit", mark]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as job:
        try:
            wait_until(running)
            job.send_signal(ending)
            assert job.wait() == (130 if ending == signal.SIGTERM else -ending)
            wait_until(lambda: not running())
        finally:
            job.kill()
            for left in running():
                left.kill()

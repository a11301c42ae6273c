"""The `bt-dask` command."""

import argparse
import signal
import sys

from distributed import Client, KilledWorker

from .job import BtError, Job
from .running import run


def _show_progress(done: int, total: int) -> None:
    end = "\r" if sys.stderr.isatty() and done < total else "\n"
    print(f"{done}/{total} shards done", end=end, file=sys.stderr, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="bt-dask", description="Runs a bt command in shards on Dask distributed.")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="the cluster to use (default: a new one on this machine)"
    )
    parser.add_argument("--shards", type=int, default=64, metavar="N", help="the number of parts (default: 64)")
    parser.add_argument("--retries", type=int, default=3, metavar="N", help="tries after a shard fails (default: 3)")
    parser.add_argument("--bt", default="bt", metavar="PATH", help="the bt program, here and on the workers")
    parser.add_argument("command", choices=["count", "run", "generate"])
    parser.add_argument("spec")
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="further arguments of bt")
    args = parser.parse_args()
    if args.shards < 1:
        parser.error("--shards is at least 1")
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        job = Job.pack(args.command, args.spec, args.arguments)
        with Client(args.scheduler) if args.scheduler else Client(dashboard_address=None) as client:
            merged = run(client, job, shards=args.shards, retries=args.retries, bt=args.bt, progress=_show_progress)
    except (BtError, KilledWorker, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    sys.stderr.write(merged.messages)
    sys.stdout.write(merged.output)
    return merged.status

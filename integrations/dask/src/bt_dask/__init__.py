"""Runs the shards of a bt command on Dask distributed, and merges their results."""

from .job import BtError, Job
from .running import Merged, run

__all__ = ["BtError", "Job", "Merged", "run"]

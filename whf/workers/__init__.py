"""Computations in other processes, which use every core and can be stopped at any moment."""

from whf.workers.job import Job, later
from whf.workers.pool import Pool
from whf.workers.process import WorkerDied

__all__ = ["Job", "Pool", "WorkerDied", "later"]

"""Computations in other processes, which use every core and can be stopped at any moment."""

from whf.dashboard.workers.job import Job, Parts, later
from whf.dashboard.workers.pool import Pool
from whf.dashboard.workers.process import WorkerDied

__all__ = ["Job", "Parts", "Pool", "WorkerDied", "later"]

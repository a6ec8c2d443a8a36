"""The order of a local run's jobs, and less of Snakemake's work for each.

Jobs in threads share the global interpreter lock with Snakemake and the compiler. So one core
is kept on the jobs that run in other processes, and the rest go longest first. Snakemake has
no public hook for this short of an installed plugin, so its scheduler is extended.
"""

import functools
import heapq
import sys
from collections.abc import Callable
from typing import Any

from wpcn.support.garbage import collect_seldom

_APART = ("batch", "figure")
"""The rules whose work another process does."""
_USUAL_RATE = 100, 1
"""Snakemake's limit, in jobs and seconds, which is meant for a cluster's queue."""
_SWITCH = 5e-4
"""Seconds that a thread back from a kernel waits for the lock. Python's 5 ms is a whole solve."""


def pace(workflow: Any, seconds: Callable[[str, str], float]) -> None:
    """Take over the choice of jobs. `seconds` guesses a job's time from its rule and key."""
    scheduler = workflow.scheduler
    limiter = scheduler.job_rate_limiter
    if limiter and (limiter.max_jobs, limiter.timespan) == _USUAL_RATE:
        scheduler.job_rate_limiter = None
        scheduler.resources["_job_count"] = sys.maxsize
    sys.setswitchinterval(_SWITCH)
    collect_seldom()

    @functools.cache
    def rank(job: Any) -> tuple[float, bool, float]:
        key = job.wildcards.get("key") if job.name in ("point", "batch") else None
        apart = job.name in _APART
        return -job.priority, apart, -(seconds(job.name, key) if key else 0 if apart else 1e9)

    def open_jobs(self: Any) -> list[Any]:
        """Offer only as many jobs as can start: Snakemake weighs each offer anew every time."""
        ready, free = workflow.dag.ready_jobs, max(self.resources["_cores"], 1)
        chosen = heapq.nsmallest(free, ready, key=rank)
        if not any(rank(job)[1] for job in (*self.running, *chosen)):
            apart = min((job for job in ready if rank(job)[1]), key=rank, default=None)
            # The claims' priority of 1 does not displace it, but that of `--prioritize` does.
            if apart and rank(apart)[0] <= rank(chosen[-1])[0] + 1:
                chosen[-1] = apart
        return chosen

    usual = type(scheduler)
    scheduler.__class__ = type(usual.__name__, (usual,), {"open_jobs": property(open_jobs)})

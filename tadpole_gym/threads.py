"""Runs a few jobs at once, each on a thread. That pays for jobs whose time goes into kernels."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

T = TypeVar("T")


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """A pool of plain threads for each process, since numba's own threads do not survive a fork.

    `process` is only a part of the cache's key, so that a forked child makes a pool of its own.
    """
    return ThreadPoolExecutor(threads)


def side_by_side(jobs: Sequence[Callable[[], T]]) -> list[T]:
    """The jobs' results, in their order. The calling thread does the first job itself."""
    own_job, *other_jobs = jobs
    if not other_jobs:
        return [own_job()]
    pool = _pool(len(other_jobs), os.getpid())
    futures = [pool.submit(job) for job in other_jobs]
    return [own_job(), *(future.result() for future in futures)]

"""Independent tasks on this process, on local processes (joblib's loky), or on a Ray cluster."""

import multiprocessing
import os
import queue
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice, starmap
from typing import Any, TypeVar

from tadpole_gym.checks import MAX_WORKERS, whole
from tadpole_gym.errors import TadpoleError, how_to_install
from tadpole_gym.measuring.inheritance import Inheritance

T = TypeVar("T")

_RETRIES = 3
_IDLE_SECONDS = 60  # after which a worker ends

_idle_pools: dict[tuple[int, int], Any] = {}  # by process and number of workers


class Workers:
    """Where tasks run. A task whose worker dies is run again, so tasks must be repeatable."""

    def __init__(self, jobs: int = 1, ray: str | None = None) -> None:
        self.jobs = whole(jobs, "jobs", 1, MAX_WORKERS)
        self.ray = ray
        if ray is not None and self.jobs > 1:
            raise TadpoleError("give jobs or ray, not both: a Ray cluster decides how many tasks run at once")

    @property
    def local(self) -> bool:
        """Whether tasks run in this process. A daemon, such as a `Pool`'s worker, may start no other."""
        return self.ray is None and (self.jobs == 1 or multiprocessing.current_process().daemon)

    def map(self, function: Callable[..., T], tasks: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """`function(*task)` for each task, in order. Only a few tasks are made ahead of their results."""
        if self.local:
            return starmap(function, tasks)
        inheritance = Inheritance.of_this_process()
        calls = ((inheritance, function, *task) for task in tasks)
        if self.ray is not None:
            return _on_ray(Inheritance.run, calls, self.ray)
        return _on_processes(Inheritance.run, calls, self.jobs)


def _end_with(parent: int) -> None:
    """Make this worker end when its parent does, even if that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """A worker that starts now inherits the blocked signal, so Ctrl-C reaches the parent alone."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from multiprocessing import resource_tracker as standard_tracker

    from joblib.externals.loky.backend import resource_tracker

    for tracker in (resource_tracker, standard_tracker):  # starting one unblocks the signal
        tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _new_pool(jobs: int) -> Any:
    """A pool of our own: joblib's shared one would follow the caller's `parallel_config`, to threads too."""
    from joblib.externals import loky

    threads = str(max(1, loky.cpu_count() // jobs))
    limits = {name: os.environ.get(name, threads) for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")}
    return loky.ProcessPoolExecutor(
        jobs, timeout=_IDLE_SECONDS, initializer=_end_with, initargs=(os.getpid(),), env=limits
    )


def _kill(pool: Any) -> None:
    """End a pool at once.

    Its queue is emptied first. loky's thread would else start tasks that were dropped, and print a traceback.
    """
    waiting: queue.Queue[int] = getattr(pool, "_work_ids", queue.Queue())
    with suppress(queue.Empty):
        while True:
            waiting.get_nowait()
    pool.shutdown(kill_workers=True)


def _on_processes(function: Callable[..., T], tasks: Iterator[tuple[Any, ...]], jobs: int) -> Iterator[T]:
    from joblib.externals.loky.process_executor import TerminatedWorkerError

    key = (os.getpid(), jobs)
    losses = 0  # of workers, since the last result
    pool = _idle_pools.pop(key, None) or _new_pool(jobs)
    sent: deque[tuple[Any, ...]] = deque()
    futures: deque[Any] = deque()
    try:
        while True:
            try:
                for task in islice(tasks, 4 * jobs - len(sent)):
                    sent.append(task)
                    with _holding_ctrl_c():
                        futures.append(pool.submit(function, *task))
                if not sent:
                    return
                result = futures.popleft().result()
            except TerminatedWorkerError as error:
                losses += 1
                if losses > _RETRIES:
                    raise ChildProcessError(
                        f"a worker died {losses} times in a row; is memory short?"
                    ) from error
                pool = _new_pool(jobs)
                tasks = chain(sent, tasks)
                sent = deque()
                futures = deque()
                continue
            sent.popleft()
            losses = 0
            yield result
    finally:
        # Keep the pool for the next call, unless it is still busy or another one is kept already.
        if sent or _idle_pools.setdefault(key, pool) is not pool:
            _kill(pool)


def _on_ray(function: Callable[..., T], tasks: Iterable[tuple[Any, ...]], address: str) -> Iterator[T]:
    try:
        import ray
    except ImportError as error:
        raise TadpoleError(f"a Ray cluster needs the extra [ray]: {how_to_install('ray')}") from error
    if not ray.is_initialized():
        if address == "local":
            raise TadpoleError("ray takes the address of a running cluster; for local cores, use jobs")
        ray.init(address=address, logging_level="warning")
    remote = ray.remote(max_retries=_RETRIES)(function)
    # Few tasks are sent ahead, so that few are left over after an error. They are not cancelled,
    # because cancelling a task just as it ends can abort the whole process (Ray 2.61).
    submitted = (remote.remote(*task) for task in tasks)
    cores = int(ray.cluster_resources().get("CPU", 0))
    pending = deque(islice(submitted, max(16, 2 * cores)))
    try:
        while pending:
            yield ray.get(pending.popleft())
            pending.extend(islice(submitted, 1))
    except ray.exceptions.RayTaskError as error:
        raise error.cause from None

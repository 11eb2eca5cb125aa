"""Runs a job's tasks on this machine's cores, or on Dask. Each yields (task number, result)."""

import contextlib
import logging
import multiprocessing
import os
import pickle
import signal
import threading
import warnings
import zlib
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any

import xl_pricer
from xl_pricer import InputError
from xl_pricer.book.job import Job, run_packed
from xl_pricer.numerics.threads import thread_count

Finished = Generator[tuple[int, Any], None, None]

# Less work than this, in seconds, is done before other processes would have started.
_WORTH_PROCESSES = 5.0
# Processes are started this often in a row without finishing a task, before the run is given up.
_MOST_STARTS = 3
# The most that Windows can wait on.
_MOST_PROCESSES = 61
# Seconds to wait for the scheduler, for a cluster with no workers to get one, and between looks.
_CONNECT_SECONDS, _WORKER_SECONDS, _POLL_SECONDS = 10, 60, 2

# In a worker process of this machine, its pickled job.
_packed = b""


def on_this_machine(job: Job) -> Finished:
    """Use every core. If a process dies, new ones take up what is left."""
    left, starts = set(range(len(job.tasks))), 0
    if job.estimated_seconds < _WORTH_PROCESSES or thread_count() == 1:
        yield from ((number, job.run(number)) for number in sorted(left))
        return
    context, packed = multiprocessing.get_context("spawn"), pickle.dumps(job)
    others = set(multiprocessing.active_children())
    while left:
        if (starts := starts + 1) > _MOST_STARTS:
            problem = "keep dying, perhaps for lack of memory"
            remedy = "set the environment variable NUMBA_NUM_THREADS to run fewer"
            raise InputError("the worker processes", problem, remedy)
        count = min(thread_count(), len(left), _MOST_PROCESSES)
        pool = ProcessPoolExecutor(count, context, _start_worker, (packed,))
        try:
            started = {pool.submit(_run_task, number): number for number in sorted(left)}
            for future in as_completed(started):
                yield started[future], future.result()
                left.remove(started[future])
                starts = 0
        except (BrokenProcessPool, BrokenPipeError):
            continue
        finally:
            # An interrupted run waits for no task.
            for process in set(multiprocessing.active_children()) - others if left else ():
                process.terminate()
            pool.shutdown(cancel_futures=True)


def _start_worker(packed: bytes) -> None:
    """Keep to one core, leave Ctrl+C to the command, and never outlive it."""
    global _packed
    _packed, os.environ["NUMBA_NUM_THREADS"] = packed, "1"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_task(number: int) -> Any:
    return run_packed(_packed, number)


@contextlib.contextmanager
def on_cluster(address: str) -> Iterator[Callable[[Job], Finished]]:
    """Connect to a Dask scheduler, and give what runs a job on its workers."""
    try:
        import distributed
    except ImportError:
        problem = "needs Dask, the extra 'cluster'"
        raise InputError("--scheduler", problem, "run pip install distributed") from None
    # Its log of retries and lost workers would bury the one sentence that matters.
    for log in ("distributed", "distributed.client"):
        logging.getLogger(log).setLevel(logging.CRITICAL)
    try:
        if not address.strip():
            raise ValueError(address)
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            "--scheduler",
            f"is {address!r}, where no Dask scheduler answers",
            "start one with 'dask scheduler' and give its address, such as tcp://HOST:8786",
        ) from None
    with client:
        try:
            yield partial(_on_workers, client)
        except distributed.KilledWorker:
            problem = "has killed several workers in turn, perhaps for lack of memory"
            remedy = "see their logs, and raise --memory-limit"
            raise InputError("one task", problem, remedy) from None
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise InputError(
                f"the scheduler at {address}", "was lost during the run", "start it, and run again"
            ) from None


def _on_workers(client: Any, job: Job) -> Finished:
    own = xl_pricer.__version__

    # These two are local so that they travel as code, and run where xl_pricer is another or none.
    def version() -> str:
        try:
            import xl_pricer
        except ImportError:
            return "none"
        return xl_pricer.__version__

    def run(number: int, packed: bytes) -> tuple[str, Any]:
        if version() != own:
            return version(), None
        from xl_pricer.book.job import run_packed

        return own, run_packed(packed, number)

    def require_own(found: str, worker: str) -> None:
        if found != own:
            has = "no xl_pricer" if found == "none" else f"xl_pricer version {found}"
            problem = f"has {has}, but this machine has version {own}"
            raise InputError(worker, problem, "install that version on every worker")

    # A worker that dies just now is no fault, and one that joins later is checked by its tasks.
    for worker, found in client.run(version, on_error="ignore").items():
        require_own(found, f"the worker {worker}")
    # The job is a task's result: each worker fetches it once, and it outlives any of them.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        packed = client.submit(zlib.decompress, zlib.compress(pickle.dumps(job)), pure=False)
    futures = client.map(run, range(len(job.tasks)), packed=packed, pure=False)
    for number, future in enumerate(futures):
        found, result = _awaited(client, future)
        require_own(found, "a worker that joined the run")
        yield number, result


def _awaited(client: Any, future: Any) -> Any:
    """Return a task's result, for which any wait will do while there are workers."""
    idle = 0
    while idle < _WORKER_SECONDS:
        with contextlib.suppress(TimeoutError):
            return future.result(timeout=_POLL_SECONDS)
        idle = 0 if client.nthreads() else idle + _POLL_SECONDS
    remedy = "start some with 'dask worker ADDRESS', and run again"
    raise InputError("the scheduler", f"has had no worker for {_WORKER_SECONDS} s", remedy)

"""Where the user's functions run: here, in processes of our own, or on the caller's executor."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ProcessPoolExecutor

from ._constraints import Function
from ._engine import InputError

Submit = Callable[[Sequence[float]], Future[list[list[float]]]]

START_METHOD = "fork" if sys.platform == "linux" else "spawn"

# In a process of our own. A fork inherits them, so there they need not be picklable.
_functions: Sequence[Function] = ()


def evaluate(functions: Sequence[Function], x: Sequence[float]) -> list[list[float]]:
    return [function(x) for function in functions]


@contextlib.contextmanager
def pool_for(functions: Sequence[Function], parallel: int | Executor | None) -> Iterator[Submit | None]:
    """None where they run one at a time, in the caller's thread."""
    if parallel is None or parallel == 1:
        yield None
    elif not isinstance(parallel, int):
        executor = parallel
        futures: set[Future[list[list[float]]]] = set()

        def submit(x: Sequence[float]) -> Future[list[list[float]]]:
            futures.add(future := executor.submit(evaluate, functions, x))
            future.add_done_callback(futures.discard)
            return future

        try:
            yield submit
        finally:
            for future in futures.copy():
                future.cancel()
    else:
        with _own_pool(functions, parallel) as pool:
            yield lambda x: pool.submit(_evaluate_own, x)


@contextlib.contextmanager
def _own_pool(functions: Sequence[Function], count: int) -> Iterator[ProcessPoolExecutor]:
    if START_METHOD == "spawn":
        try:
            pickle.dumps(functions)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            advice = "Define them at the top of a module, or give parallel an executor"
            raise InputError(f"other processes cannot be sent these functions: {error}. {advice}.") from None
    pool = ProcessPoolExecutor(count, multiprocessing.get_context(START_METHOD), _begin, (functions,))
    try:
        # Forks are made now, before the engine has pipes for them to hold.
        pool.submit(os.getpid).result()
        yield pool
    finally:
        workers = list((getattr(pool, "_processes", None) or {}).values())
        pool.shutdown(wait=False, cancel_futures=True)

        # What still runs is no longer wanted, and may take hours.
        for worker in workers:
            worker.terminate()


def _begin(functions: Sequence[Function]) -> None:
    global _functions
    _functions = functions
    signal.signal(signal.SIGINT, lambda *_: None)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def _evaluate_own(x: Sequence[float]) -> list[list[float]]:
    try:
        return evaluate(_functions, x)
    finally:
        # The process is ended without a chance to flush.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()

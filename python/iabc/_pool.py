"""Where the user's functions run: here, in processes of our own, or on the caller's executor."""

import contextlib
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor

from ._constraints import Function, evaluate
from ._worker import Worker, require_sendable

Submit = Callable[[Sequence[float]], Future[list[list[float]]]]


def pool_for(
    functions: Sequence[Function], parallel: int | Executor | None
) -> contextlib.AbstractContextManager[Submit | None]:
    """None where they run one at a time, in the caller's thread."""
    if parallel is None or parallel == 1:
        return contextlib.nullcontext()
    return _own_pool(functions, parallel) if isinstance(parallel, int) else _callers_pool(functions, parallel)


@contextlib.contextmanager
def _callers_pool(functions: Sequence[Function], executor: Executor) -> Iterator[Submit]:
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


@contextlib.contextmanager
def _own_pool(functions: Sequence[Function], count: int) -> Iterator[Submit]:
    require_sendable(functions)
    idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()

    def run(x: Sequence[float]) -> list[list[float]]:
        worker = idle.get()
        try:
            return worker.evaluate(x)
        finally:
            idle.put(worker)

    with contextlib.ExitStack() as stack:
        threads = ThreadPoolExecutor(count)
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        for worker in [stack.enter_context(contextlib.closing(Worker(functions))) for _ in range(count)]:
            worker.wait_until_ready()
            idle.put(worker)
        yield lambda x: threads.submit(run, x)

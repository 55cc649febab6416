"""A process of our own that runs the user's functions. A pool of the standard library's would not outlive a crash."""

import contextlib
import multiprocessing
import os
import pickle
import sys
import threading
import traceback
from collections.abc import Sequence
from multiprocessing.connection import wait
from typing import Any

from ._constraints import Function, evaluate
from ._engine import Error, InputError

START_METHOD = "fork" if sys.platform == "linux" else "spawn"
ADVICE = 'Define them at the top of a module, and call iabc under `if __name__ == "__main__":`.'

# A fork must not inherit another worker's end of its pipe, which would hide that one's death.
_starting = threading.Lock()


class Crash(Error):
    """A point has killed two processes. One death may have had another cause."""


def require_sendable(functions: Sequence[Function]) -> None:
    """A fork inherits the functions, so there they need not be picklable."""
    if START_METHOD == "spawn":
        try:
            pickle.dumps(functions)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(f"other processes cannot be sent these functions: {error}. {ADVICE}") from None


class Worker:
    def __init__(self, functions: Sequence[Function]) -> None:
        self._functions = functions
        self._is_closed = False
        self._start()

    def wait_until_ready(self) -> None:
        # On Windows, a process that dies before it has taken its end of the pipe leaves that open.
        with contextlib.suppress(EOFError, OSError):
            if self._pipe in wait([self._pipe, self._process.sentinel]):
                self._pipe.recv()
                return
        raise InputError(f"another process could not load the functions. {ADVICE}")

    def evaluate(self, x: Sequence[float]) -> list[list[float]]:
        for _ in range(2):
            try:
                self._pipe.send(x)
                reply: list[list[float]] | BaseException = self._pipe.recv()
            except (EOFError, OSError):
                self._process.join()
                code = self._process.exitcode
                self._start()
                self.wait_until_ready()
                continue
            if isinstance(reply, BaseException):
                raise reply
            return reply
        raise Crash(f"its process died twice, with code {code}.")

    def close(self) -> None:
        """What still runs is no longer wanted, and may take hours."""
        with _starting:
            self._is_closed = True
            self._process.kill()
        self._process.join()

    def _start(self) -> None:
        context: Any = multiprocessing.get_context(START_METHOD)
        with _starting:
            if self._is_closed:
                raise Error("the job has ended.")
            self._pipe, theirs = context.Pipe()
            self._process = context.Process(target=_work, args=(self._functions, theirs))
            self._process.start()
            theirs.close()


def _work(functions: Sequence[Function], pipe: Any) -> None:
    # A fork has it as it was held, and the functions may start workers of their own.
    global _starting
    _starting = threading.Lock()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with contextlib.suppress(EOFError, OSError, KeyboardInterrupt):
        pipe.send(None)
        while True:
            pipe.send(_reply_to(functions, pipe.recv()))


def _reply_to(functions: Sequence[Function], x: Sequence[float]) -> list[list[float]] | BaseException:
    """Ctrl+C ends the call, as it also kills any simulator, whose failure must not pass for the point's."""
    try:
        return evaluate(functions, x)
    except BaseException as thrown:
        copy = _sendable(thrown)
        copy.add_note(f"\nIn the process that ran it:\n{traceback.format_exc()}")
        return copy
    finally:
        # The process is ended without a chance to flush.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()


def _sendable(thrown: BaseException) -> BaseException:
    try:
        copy: BaseException = pickle.loads(pickle.dumps(thrown))
    except Exception:
        return Error(repr(thrown))
    return copy


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)

"""The engine's process, and the lines of JSON to and from it."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterable
from math import isfinite
from pathlib import Path
from typing import IO, Any

PROTOCOL = 1

# An engine whose input has ended stores what it has, and then ends by itself within 10 s.
LAST_SECONDS = 15

Message = dict[str, Any]


class Error(RuntimeError):
    """The job could not go on. `result` has the best point until then, if there is one."""

    result: Any = None


class InputError(Error, ValueError):
    """An argument, a model or a store cannot be used."""


def engine_path() -> str:
    path = os.environ.get("IABC_ENGINE") or Path(__file__).parent / "engine" / ("iabc" + ".exe" * (os.name == "nt"))
    if not os.path.isfile(path):
        raise Error(f"there is no engine at {path}. Install the wheel, or name an iabc command in IABC_ENGINE.")
    return os.fspath(path)


def main() -> int:
    """The command iabc."""
    command = [engine_path(), *sys.argv[1:]]
    if os.name != "nt":
        os.execv(command[0], command)

    # Ctrl+C reaches the engine too, which then prints its best point.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


class Engine:
    """One job. The engine ends when its input does, and so also when this process dies. Any thread may send."""

    def __init__(self, job: Message) -> None:
        line = json.dumps({"protocol": PROTOCOL, **job}, allow_nan=False)
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (the finalizer closes it)
        self._lock = threading.RLock()

        # Ctrl+C is for this process alone, which then tells the engine to stop.
        self._process = subprocess.Popen(
            [engine_path(), "engine"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        self._finalizer = weakref.finalize(self, _end, self._process, self._errors, os.getpid())
        self.is_stopping = False
        _engines.add(self)
        self._send(line)

    @property
    def is_closed(self) -> bool:
        return not self._finalizer.alive

    def receive(self) -> Message:
        while line := self._output.readline():
            try:
                message: Message = json.loads(line.decode())
                return message
            except ValueError:
                # An interrupt may have taken a part of a line with it.
                if not self.is_stopping:
                    raise Error(f"the engine sent a line that is no JSON: {line[:200]!r}") from None
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip()[-2000:]
        raise Error(f"the engine ended with code {self._process.wait()} before its job did. {said}".strip())

    def answer(self, question: Message, groups: Iterable[list[float]]) -> None:
        """Sends the values of each function. One that is not finite makes the evaluation a failed one."""
        groups = list(groups)
        values = ",".join([repr(value) if isfinite(value) else "null" for group in groups for value in group])
        sizes = f',"sizes":{[len(group) for group in groups]}' if "sizes" in question else ""
        self._send(f'{{"id":{question["id"]},"values":[{values}]{sizes}}}')

    def fail(self, question: Message, cause: str) -> None:
        self._send(json.dumps({"id": question["id"], "failure": cause}))

    def stop(self) -> None:
        """Asks for the result so far."""
        self.is_stopping = True
        self._send('{"stop":true}')

    def close(self) -> None:
        self._finalizer()

    def disown(self) -> None:
        """In a forked child, whose copy of the pipe would keep the engine alive."""
        if not self._input.closed:
            nothing = os.open(os.devnull, os.O_WRONLY)
            os.dup2(nothing, self._input.fileno(), inheritable=False)
            os.close(nothing)

    def _send(self, line: str) -> None:
        # An engine that has ended says why on its output.
        try:
            with self._lock:
                self._input.write(f"{line}\n".encode())
                self._input.flush()
        except (OSError, ValueError):
            pass


def _end(process: subprocess.Popen[bytes], errors: IO[bytes], owner: int) -> None:
    if os.getpid() != owner:
        return
    try:
        # This closes its input, and reads what it still writes.
        with contextlib.suppress(OSError, ValueError, subprocess.TimeoutExpired):
            process.communicate(timeout=LAST_SECONDS)
    finally:
        process.kill()
        process.wait()
        errors.close()


def _disown_all() -> None:
    for engine in list(_engines):
        engine.disown()


_engines: weakref.WeakSet[Engine] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_all)

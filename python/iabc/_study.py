"""Ask and tell, for evaluations that the caller makes in a loop of their own."""

import queue
import re
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from types import TracebackType
from typing import Any, Self

import numpy as np

from ._constraints import limits, numbers
from ._engine import Engine, Error, InputError, Message
from ._job import objectives_of, settings_of, variables_of
from ._result import Result
from ._session import Session

# With trials untold, a search that has offered no other for so long is taken to wait for those.
QUIET_SECONDS = 3


class Trial(Mapping[str, Any]):
    """A point to evaluate, by its variables' names. A choice is its name, and an array a list. x has the numbers."""

    def __init__(self, study: "Study", question: Message, values: dict[str, Any]) -> None:
        self._study = study
        self._question = question
        self._values = values
        self.x = np.array(question["x"], dtype=float)

    def tell(self, value: Any, constraints: Any = ()) -> None:
        """See Study.tell."""
        self._study.tell(self, value, constraints)

    def fail(self, cause: str = "the trial failed") -> None:
        """It has no values. It counts against the budget, and loses to every other."""
        self._study._settle(self).fail(self._question, cause)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Trial({self._values})"


class Study:
    """A search that is asked for trials and told their values. Use it in a with statement, and from one thread.

    variables: for each name, (min, max), a range, a list of values or names, or a dictionary with a model file's keys.
    constraints: names of values that must be at most 0, or {name: (lower, upper)} with None for an open side.
    objectives and the options are as for minimize. parallel is how many trials may be untold at once.
    """

    def __init__(
        self,
        variables: Mapping[str, Any],
        *,
        constraints: Sequence[str] | Mapping[str, tuple[float | None, float | None]] = (),
        objectives: Any = None,
        progress: bool | None = None,
        **options: Any,
    ) -> None:
        sides = constraints if isinstance(constraints, Mapping) else dict.fromkeys(constraints, (None, 0))
        aims = objectives_of(objectives)
        self._constraints = list(sides)
        self._objectives = [aim["name"] for aim in aims]
        self._untold: set[int] = set()
        self._messages: queue.SimpleQueue[Message | Exception] = queue.SimpleQueue()
        job = {
            "job": "minimize",
            "variables": variables_of(variables),
            "objectives": aims,
            "constraints": [
                {"name": name, "lower": limits(lower), "upper": limits(upper), "size": 1}
                for name, (lower, upper) in sides.items()
            ],
        }
        self._session = Session(job | settings_of(options), progress)
        self._given = variables
        threading.Thread(target=_listen, args=(self._session.engine, self._messages), daemon=True).start()
        while not self._session.started["variables"]:
            self._take(None)

    @property
    def result(self) -> Result:
        """The answer. If the search could go on, it is ended with the trials that have been told."""
        if self._session.result is None and (self._untold or self.ask() is not None):
            self._session.engine.stop()
        while self._session.result is None:
            self._take(None)
        self._session.close()
        return self._session.result

    def ask(self) -> Trial | None:
        """The next trial, or None at the end. It raises Error if the search needs an untold trial's value first."""
        is_full = len(self._untold) >= self._session.started["slots"]
        end = time.monotonic() + (0 if is_full else QUIET_SECONDS)
        while self._session.result is None:
            try:
                question = self._take(max(0, end - time.monotonic()) if self._untold else None)
            except queue.Empty:
                raise Error(f"the search needs the value of one of its {len(self._untold)} untold trials.") from None
            if question is not None:
                self._untold.add(question["id"])
                return Trial(self, question, self._values_of(question["x"]))
        return None

    def tell(self, trial: Trial, value: Any, constraints: Any = ()) -> None:
        """Gives a trial's objective, or several, and its constraints' values: in their order or by name."""
        groups = [
            _in_order(value, self._objectives, "objective"),
            _in_order(constraints, self._constraints, "constraint"),
        ]
        self._settle(trial).answer(trial._question, groups)

    def close(self) -> None:
        """Ends the search. Its result stays."""
        if not self._session.engine.is_closed:
            _ = self.result

    def __iter__(self) -> Iterator[Trial]:
        while (trial := self.ask()) is not None:
            yield trial

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self.close()

    def __del__(self) -> None:
        # The listener holds the engine, which would otherwise last as long as this process.
        if hasattr(self, "_session"):
            self._session.engine.stop()

    def _settle(self, trial: Trial) -> Engine:
        if trial._study is not self or trial._question["id"] not in self._untold:
            raise InputError("this trial has been told already, or is another study's.")
        self._untold.remove(trial._question["id"])
        return self._session.engine

    def _take(self, seconds: float | None) -> Message | None:
        if self._session.engine.is_closed:
            raise Error("the study has ended with an error.")
        message = self._messages.get(timeout=seconds)
        try:
            if isinstance(message, Exception):
                raise message
            return self._session.take(message)
        except Error:
            self._session.close()
            raise

    def _values_of(self, x: list[float]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for variable, number in zip(self._session.started["variables"], x, strict=True):
            name, *indices = re.split(r"[\[,]", variable["name"].removesuffix("]"))
            value = int(number) if variable["integer"] else float(number)
            if variable["choices"]:
                value = variable["choices"][int(number) - 1]
            elif isinstance(listed := self._given[name], list | range):
                value = next(each for each in listed if each == number) if isinstance(listed, list) else int(number)
            if not indices:
                values[name] = value
                continue
            row = values.setdefault(name, [])
            for index in map(int, indices[:-1]):
                row.extend([[]] * (index > len(row)))
                row = row[index - 1]
            row.append(value)
        return values


def _in_order(given: Any, names: list[str], noun: str) -> list[float]:
    if isinstance(given, Mapping) and set(given) != set(names):
        raise InputError(f"the {noun}s are {names}, not {list(given)}.")
    values = numbers([given[name] for name in names] if isinstance(given, Mapping) else given)
    if len(values) != len(names):
        raise InputError(f"a trial needs {len(names)} {noun} values, not {len(values)}.")
    return values


def _listen(engine: Engine, messages: "queue.SimpleQueue[Message | Exception]") -> None:
    try:
        while (message := engine.receive())["type"] not in ("result", "error"):
            messages.put(message)
        messages.put(message)
    except Exception as error:
        messages.put(error)

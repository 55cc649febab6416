"""What a job gives back."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ._engine import Message

REASONS = {
    "evaluations": "The budget was spent.",
    "time": "The time was up.",
    "target": "The target was reached.",
    "success": "The best known objective was reached.",
    "exhausted": "No point was left to try.",
    "stalled": "The patience ran out.",
    "interrupted": "The run was interrupted.",
}


class Record(dict[str, Any]):
    """A dictionary whose keys are also attributes. `yield_` stands for the key "yield"."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name.removesuffix("_") if name == "yield_" else name]
        except KeyError:
            raise AttributeError(name) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Result(Record):
    """The fields of `iabc solve --json`, and SciPy's: x, fun, success, status, message, nfev and maxcv.

    With several objectives, x and fun describe the compromise, and front_x and front_fun have a row for each point.
    """

    def __init__(self, message: Message, variables: Sequence[Message] = ()) -> None:
        super().__init__(message["answer"])
        self._table: Message = message.get("history", {"columns": [], "values": []})
        self._choices = [variable["choices"] for variable in variables]
        is_interrupted = self["stopped"] == "interrupted"
        verdict = "" if self["feasible"] else " No feasible point was found."
        if self["failed_evaluations"] == self["evaluations"] > 0:
            verdict = f" Every evaluation failed: {self.get('first_failure') or 'a value was not finite.'}"
        misses = [abs(each["value"] or 0) for each in self["constraints"] if not each["satisfied"]]
        self.update(
            x=np.array(self["x"], dtype=float),
            fun=np.nan if self["objective"] is None else float(self["objective"]),
            success=self["feasible"] and not is_interrupted,
            status=2 if is_interrupted else int(not self["feasible"]),
            message=REASONS.get(self["stopped"], "") + verdict,
            nfev=self["evaluations"],
            maxcv=float(max(misses, default=0)),
            constraints=[Record(each) for each in self["constraints"]],
            explanation=Record(self["explanation"]) if "explanation" in self else None,
        )
        if "front" in self:
            self._add_front()

    @cached_property
    def history(self) -> list[dict[str, Any]]:
        """A record for each evaluation, as pandas.DataFrame takes them. A model has them only with a store."""
        columns = self._table["columns"]
        records = []
        for row in np.array(self._table["values"], dtype=float).reshape(-1, len(columns) or 1).tolist():
            row[: len(self._choices)] = [c[int(x) - 1] if c else x for c, x in zip(self._choices, row, strict=False)]
            records.append(dict(zip(columns, row, strict=True), feasible=row[-1] == 0, failed=row[-1] != row[-1]))
        return records

    def __repr__(self) -> str:
        shown = ["success", "message", "fun", "x", "nfev", "notes"]
        return "\n".join(f"{name:>8}: {self[name]}" for name in shown if name != "notes" or self[name])

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (dict(self), vars(self))

    def _add_front(self) -> None:
        front = [Record(point, x=np.array(point["x"], dtype=float)) for point in self["front"]]
        count = len(self["objectives"])
        values = np.array([list(point["objectives"].values()) for point in front], dtype=float).reshape(-1, count)
        places = np.array([point["x"] for point in front], dtype=float).reshape(len(front), len(self["x"]))
        own = values[(places == self["x"]).all(axis=1)]
        self.update(front=front, front_x=places, front_fun=values, fun=own[0] if len(own) else np.full(count, np.nan))


def _restore(fields: Message, attributes: Message) -> Result:
    result = Result.__new__(Result)
    result.update(fields)
    vars(result).update(attributes)
    return result

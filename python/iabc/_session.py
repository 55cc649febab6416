"""A job from its start to its result, with all messages but the evaluations taken care of."""

import logging
import os
from collections.abc import Callable, Sequence

from ._constraints import Function, evaluate
from ._engine import Engine, Error, InputError, Message
from ._progress import Bar
from ._result import Result

log = logging.getLogger("iabc")


class Session:
    def __init__(
        self,
        job: Message,
        progress: bool | None,
        known: Sequence[Function] = (),
        on_best: Callable[[Message], None] | None = None,
    ) -> None:
        self._bar = Bar(progress)
        self._known = known
        self._on_best = on_best
        self._thrown: BaseException | None = None
        self.started: Message = {"variables": [], "slots": 1}
        self.result: Result | None = None

        # Windows interrupts no read, so there Ctrl+C is noticed only when a line comes.
        events = ["progress"] * (self._bar.is_shown or os.name == "nt") + ["best"] * (on_best is not None)
        self.engine = Engine(job | {"events": events})

    def next_point(self) -> Message | None:
        """Waits for the next evaluation that the engine asks for. None at the job's end."""
        while self.result is None:
            if (point := self.take(self.engine.receive())) is not None:
                return point
        return None

    def take(self, message: Message) -> Message | None:
        """Acts on a message, or returns it if it asks for an evaluation."""
        match message["type"]:
            case "evaluate":
                self._bar.flush()
                return None if self.engine.is_stopping else message
            case "known":
                self._answer_known(message)
            case "best" if self._on_best and not self.engine.is_stopping:
                self._on_best(message)
            case "progress":
                self._bar.show(message["fraction"], message["text"])
            case "log":
                log.info("%s", message["message"])
                if self._bar.is_shown:
                    self._bar.say(f"iabc: {message['message']}")
            case "started":
                self.started = message
            case "result" | "error":
                self._end(message)
        return None

    def give_up(self, thrown: BaseException, x: Sequence[float] | None = None) -> None:
        """Stops the job, which raises the first such exception once all that is finished is stored."""
        if self._thrown is None:
            self._thrown = thrown
            if x is not None:
                thrown.add_note(f"iabc was evaluating x = {list(x)}.")
        self.engine.stop()

    def close(self) -> None:
        self._bar.clear()
        self.engine.close()

    def _answer_known(self, question: Message) -> None:
        try:
            self.engine.answer(question, evaluate(self._known, question["x"]))
        except Exception as thrown:
            self.give_up(thrown, question["x"])
            self.engine.fail(question, type(thrown).__name__)

    def _end(self, message: Message) -> None:
        self._bar.flush()
        result = Result(message, self.started["variables"]) if "answer" in message else None
        if self._thrown is not None:
            if result is not None and result["feasible"]:
                self._thrown.add_note(f"The best point until then gave {result['fun']}: {result['x'].tolist()}.")
            raise self._thrown
        if message["type"] == "result":
            self.result = result
        elif message["kind"] == "stopped":
            raise KeyboardInterrupt
        else:
            error = (InputError if message["kind"] == "input" else Error)(message["message"])
            error.result = result
            raise error

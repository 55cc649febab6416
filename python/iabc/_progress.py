"""A progress bar, for a terminal or a notebook."""

import html
import importlib
import shutil
import sys
import time
from typing import Any

CELLS = 20
LEAST_SECONDS = 0.1


def _in_notebook() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel")


class Bar:
    """By default it shows only where someone can watch it."""

    def __init__(self, wanted: bool | None) -> None:
        self._is_notebook = _in_notebook()
        self.is_shown = self._is_notebook or bool(sys.stderr and sys.stderr.isatty()) if wanted is None else wanted
        self._handle: Any = None
        self._width = 0
        self._latest: tuple[float, str] | None = None
        self._due = 0.0

    def show(self, fraction: float, text: str) -> None:
        """Of the thousands that pile up during a long evaluation, few are drawn."""
        self._latest = (fraction, text) if self.is_shown else None
        if time.monotonic() >= self._due:
            self.flush()

    def flush(self) -> None:
        if self._latest is None:
            return
        (fraction, text), self._latest, self._due = self._latest, None, time.monotonic() + LEAST_SECONDS
        if self._is_notebook:
            display = importlib.import_module("IPython.display")
            bar = display.HTML(f'<progress max="1" value="{fraction:.3f}"></progress> {html.escape(text)}')
            if self._handle is None:
                self._handle = display.display(bar, display_id=True)
            else:
                self._handle.update(bar)
        else:
            filled = int(fraction * CELLS)
            self._draw(f"[{'#' * filled}{'.' * (CELLS - filled)}] {text}"[: shutil.get_terminal_size().columns - 1])

    def say(self, line: str) -> None:
        self.clear()
        print(line, file=sys.stderr)

    def clear(self) -> None:
        if self._width:
            self._draw("")
            print(end="\r", file=sys.stderr, flush=True)

    def _draw(self, line: str) -> None:
        print(f"\r{line.ljust(self._width)}", end="", file=sys.stderr, flush=True)
        self._width = len(line)

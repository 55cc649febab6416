"""A progress bar, for a terminal or a notebook."""

import html
import importlib
import shutil
import sys
from typing import Any

CELLS = 20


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

    def show(self, fraction: float, text: str) -> None:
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

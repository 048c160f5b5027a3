"""Notes and progress in a notebook, where whatever goes to stderr looks like an error."""

import html
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

_DELAY_SECONDS = 0.5
_REDRAW_SECONDS = 0.25
# Colours come from the page, so that they suit a dark theme too.
_NOTE = "margin:2px 0;font-size:90%;opacity:0.72"
_WARNING = "margin:4px 0;padding:2px 10px;border-left:4px solid #d99a00"


def is_open() -> bool:
    """Whether this process is a Jupyter kernel. IPython in a terminal is none."""
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None) is not None


def html_formatter() -> Any:
    return sys.modules["IPython"].get_ipython().display_formatter.formatters["text/html"]


def _display(content: dict[str, str], **how: Any) -> Any:
    return sys.modules["IPython"].display.display(content, raw=True, **how)


def as_text(markup: str, style: str = "") -> str:
    """Wrap HTML so that no `$` in it starts mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore" style="{style}">{markup}</div>'


def show_note(message: str, *, warning: bool) -> None:
    markup = "<strong>Warning:</strong> " * warning + html.escape(message)
    _display({"text/plain": message, "text/html": as_text(markup, _WARNING if warning else _NOTE)})


@dataclass(eq=False)
class Task:
    label: str
    total: float | None
    done: list[float] = field(default_factory=list)
    """Any thread may append to it."""


class _Progress:
    """One line for all tasks that are under way. It shows the outermost that knows its size, else the innermost."""

    def __init__(self) -> None:
        self._tasks: list[Task] = []
        self._lock = threading.Lock()

    @contextmanager
    def showing(self, task: Task) -> Iterator[None]:
        ended = threading.Event()
        with self._lock:
            drawer = None if self._tasks else threading.Thread(target=self._draw, args=(ended,), daemon=True)
            self._tasks.append(task)
        if drawer:
            drawer.start()
        try:
            yield
        finally:
            with self._lock:
                self._tasks.remove(task)
            if drawer:
                ended.set()
                drawer.join()

    def _draw(self, ended: threading.Event) -> None:
        start, handle = time.monotonic(), None
        while not ended.wait(_REDRAW_SECONDS if handle else _DELAY_SECONDS) and (tasks := list(self._tasks)):
            task = next((each for each in tasks if each.total), tasks[-1])
            amount = f' value="{sum(task.done) / task.total:.3f}"' if task.total else ""
            said = f"{task.label}, {time.monotonic() - start:,.0f} s"
            line = {
                "text/plain": said,
                "text/html": as_text(f"<progress{amount}></progress> {html.escape(said)}", _NOTE),
            }
            if handle:
                handle.update(line, raw=True)
            else:
                handle = _display(line, display_id=True)
        if handle:
            handle.update({"text/plain": "", "text/html": ""}, raw=True)


showing = _Progress().showing

"""Progress and remarks while a command works. They go to stderr, or to a notebook's cell."""

import html
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trendcycle.kernels.compiled import on_compilation
from trendcycle.report.formats.terminal import say

_announced = threading.Event()
# Work that is over by then leaves no trace in a notebook.
_QUIET_SECONDS = 1.0
_REFRESHES_PER_SECOND = 4


class ProgressBar:
    """Counts the work and shows nothing, as suits a pipe or a log."""

    def __init__(self, description: str) -> None:
        self.description, self.done, self.total = description, 0, 0

    def expect(self, work: int) -> None:
        self.total += work
        self.refresh()

    def advance(self, work: int) -> None:
        self.done += work
        self.refresh()

    def say(self, message: str) -> None:
        say(message, error=True)

    def refresh(self) -> None:
        pass

    def close(self) -> None:
        pass


class _TerminalBar(ProgressBar):
    def __init__(self, description: str) -> None:
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TimeRemainingColumn

        super().__init__(description)
        self._shown = Progress(
            *("{task.description}", BarColumn(), "{task.fields[count]}", TimeRemainingColumn()),
            console=Console(stderr=True),
            transient=True,
            refresh_per_second=_REFRESHES_PER_SECOND,
            redirect_stdout=False,
        )
        self._task = self._shown.add_task(description, total=None, count="")
        self._shown.start()

    def refresh(self) -> None:
        # Work of unknown size has a moving bar and no count.
        if self.total:
            count = f"{self.done:,}/{self.total:,}"
            self._shown.update(self._task, completed=self.done, total=self.total, count=count)

    def say(self, message: str) -> None:
        self._shown.console.print(message, markup=False, highlight=False, soft_wrap=True)

    def close(self) -> None:
        self._shown.stop()


class _NotebookBar(ProgressBar):
    """Plain HTML that is updated in place, so that it needs no widget library."""

    def __init__(self, description: str) -> None:
        super().__init__(description)
        self._began, self._due = time.perf_counter(), _QUIET_SECONDS
        self._output: Any = None

    def refresh(self) -> None:
        elapsed = time.perf_counter() - self._began
        if elapsed >= self._due and self.total:
            self._due = elapsed + 1 / _REFRESHES_PER_SECOND
            left = elapsed * (self.total - self.done) / self.done if self.done else 0
            self._show(f", about {left:,.0f} s left" if left >= 1 else "")

    def close(self) -> None:
        if self._output is not None:
            self._show(f" in {time.perf_counter() - self._began:,.1f} s")

    def _show(self, remark: str) -> None:
        from IPython.display import display

        text = f"{self.description}: {self.done:,} of {self.total:,}{remark}"
        bar = f'<progress value="{self.done}" max="{self.total}"></progress> {html.escape(text)}'
        forms = {"text/plain": text, "text/html": bar}
        if self._output is None:
            self._output = display(forms, raw=True, display_id=True)
        else:
            self._output.update(forms, raw=True)


def _new_bar(description: str) -> ProgressBar:
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return _NotebookBar(description)
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    return _TerminalBar(description) if on_terminal else ProgressBar(description)


@contextmanager
def progress(description: str = "Replications") -> Iterator[ProgressBar]:
    """A bar on a terminal or in a notebook, and word of any compilation."""
    bar = _new_bar(description)

    def announce() -> None:
        if not _announced.is_set():
            _announced.set()
            bar.say("Compiling the numerical code for this machine; later runs will skip this.")

    try:
        with on_compilation(announce):
            yield bar
    finally:
        bar.close()

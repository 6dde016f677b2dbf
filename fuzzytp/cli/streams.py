"""Results go to standard output. Progress, warnings and errors go to standard error."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.text import Text

from fuzzytp.errors import InputError
from fuzzytp.progress import listening
from fuzzytp.report.cells import printable

LABEL_STYLES = {"error": "bold red", "warning": "bold yellow", "failed": "bold red"}
# A spinner that came and went sooner than this would only flicker.
SPINNER_DELAY = 0.5


class _Console(Console):
    def on_broken_pipe(self) -> None:
        self.quiet = True
        _discard(self.file.fileno())


def _discard(descriptor: int) -> None:
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)


def console(*, stderr: bool = False) -> Console:
    """A reader that goes away, as `| head` does, changes neither the work nor the exit code."""
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def write_out(text: str) -> None:
    """As UTF-8 whatever the locale, since programs read it."""
    with printing():
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        sys.stdout.buffer.flush()


@contextmanager
def printing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"standard output cannot be written: {error.strerror}") from None


def tell(label: str, message: str) -> None:
    """Wrapped only on a terminal, so that editors and grep find `file:line` with its message."""
    line = Text.assemble((f"{label}: ", LABEL_STYLES.get(label, "dim")), printable(message))
    console(stderr=True).print(line, soft_wrap=not sys.stderr.isatty())


@contextmanager
def at_work(*, quiet: bool, verbose: bool) -> Iterator[None]:
    """Show progress, and keep whatever HiGHS may print out of standard output."""
    if quiet and verbose:
        raise InputError("--quiet and --verbose contradict each other; drop one")
    started = time.perf_counter()

    def log(step: str) -> None:
        tell(f"{time.perf_counter() - started:6.2f} s", step)

    with _standard_output_closed():
        if verbose or quiet or not sys.stderr.isatty():
            with listening(log if verbose else None):
                yield
        else:
            with _spinner():
                yield


@contextmanager
def _standard_output_closed() -> Iterator[None]:
    sys.stdout.flush()
    saved = os.dup(1)
    _discard(1)
    try:
        yield
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def _spinner() -> Iterator[None]:
    terminal = console(stderr=True)
    status = terminal.status("starting", spinner="line" if terminal.options.ascii_only else "dots")
    timer = threading.Timer(SPINNER_DELAY, status.start)
    timer.start()
    try:
        with listening(lambda step: status.update(Text(printable(step)))):
            yield
    finally:
        timer.cancel()
        timer.join()
        status.stop()

"""The command line: one thin module for each command."""

import os
import signal
import sys
import threading

from fuzzytp.cli.quick_imports import lasting_imports

INTERRUPTED = 130


def main() -> None:
    """Run the command line, and end the process with its exit code or by its signal."""
    # Nothing here gains from threads in BLAS, and they would compete with a sweep's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Plots need no backend, and Jupyter names one that this environment may lack.
    os.environ.pop("MPLBACKEND", None)
    try:
        # Imported here, so that Ctrl-C is quiet from the first moment.
        with lasting_imports():
            from fuzzytp.cli.app import run
            from fuzzytp.cli.signals import Terminated, unwind_on_termination
            from fuzzytp.cli.streams import open_standard_streams

        open_standard_streams()
        try:
            unwind_on_termination()
            code = run(sys.argv[1:])
        except Terminated as end:
            signal.signal(end.number, signal.SIG_DFL)
            signal.raise_signal(end.number)
            code = 128 + end.number
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        print("interrupted", file=sys.stderr)
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):
        # It has been told to stop, and a normal exit would wait until it notices.
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)

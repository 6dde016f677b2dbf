"""The command line: one thin module for each command."""

import io
import os
import sys
import threading

INTERRUPTED = 130


def main() -> None:
    # Nothing here gains from threads in BLAS, and they would compete with a sweep's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Imported here, so that Ctrl-C is quiet from the first moment.
        from fuzzytp.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        print("interrupted", file=sys.stderr)
    if any(thread.name == "HiGHS" for thread in threading.enumerate()):
        # It has been told to stop, and a normal exit would wait until it notices.
        sys.stdout.flush()
        os._exit(code)
    sys.exit(code)

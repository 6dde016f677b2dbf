"""The command line: one thin module for each command."""

import os
import sys

INTERRUPTED = 130


def main() -> None:
    # Nothing here gains from threads in BLAS, and they would compete with a sweep's workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Imported here, so that Ctrl-C is quiet from the first moment.
        from fuzzytp.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = INTERRUPTED
    if code == INTERRUPTED:
        print("interrupted", file=sys.stderr, flush=True)
        # HiGHS may still be at work in its thread, and a normal exit would crash under it.
        os._exit(code)
    sys.exit(code)

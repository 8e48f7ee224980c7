"""The `extsearch` command."""

import os
import signal


def main() -> None:
    # Nothing here calls BLAS, whose idle threads would spin on every core while NumPy loads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if signal.getsignal(signal.SIGINT) == signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # no traceback for Ctrl-C during imports
    from extsearch import cli

    cli.main()


if __name__ == "__main__":
    main()

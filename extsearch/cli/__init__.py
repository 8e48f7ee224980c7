"""The command line: a thin layer over the library."""

import contextlib
import gc
import os
import signal
import sys
from types import FrameType
from typing import NoReturn

import click

import extsearch
from extsearch.base import limits
from extsearch.cli import batch, compare, convert, cores, inspect, query
from extsearch.cli.options import say

_ABOUT = """Find the most influential communities of a graph, exactly, within a memory budget.

\b
extsearch convert edges.txt store/
extsearch profile store/
extsearch query store/ --gamma 20
"""


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


app = _InOrder(
    "extsearch",
    [
        convert.convert,
        cores.profile,
        query.query,
        cores.vertices,
        query.plot,
        batch.batch,
        compare.compare,
        inspect.info,
        inspect.verify,
    ],
    help=_ABOUT,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
click.version_option(extsearch.__version__, message="extsearch %(version)s")(app)


class _Stopped(BaseException):
    """Not a KeyboardInterrupt, which libraries catch and turn into errors of their own."""

    def __init__(self, number: int) -> None:
        self.number = number


def _stop(number: int, _frame: FrameType | None) -> None:
    _handle_signals(signal.SIG_IGN)  # let the clean-up finish
    raise _Stopped(number)


def _handle_signals(handler: "signal._HANDLER") -> None:
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, handler)


def _run(arguments: list[str]) -> int:
    try:
        with app.make_context("extsearch", arguments) as context:
            app.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except BrokenPipeError:
        _discard_output()
    except extsearch.ExtsearchError as error:
        say(f"error: {error.with_flags}")
        return 2 if isinstance(error, extsearch.UsageError) else 1
    except MemoryError:
        say("error: the system is out of memory; give a --memory that it can really provide")
        return 1
    except RuntimeError as error:
        if "new thread" not in str(error):
            raise
        say("error: the system won't start another thread; use --threads 1, or raise `ulimit -u`")
        return 1
    except OSError as error:
        say(f"error: {error.filename or 'the output'}: {error.strerror}")
        _discard_output()
        return 1
    except click.UsageError as error:
        usage = error.ctx.command_path if error.ctx else "extsearch"
        say(f"error: {' '.join(error.format_message().split())} See `{usage} --help`.")
        return 2
    return 0


def _discard_output() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main() -> NoReturn:
    with contextlib.suppress(AttributeError):
        sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    gc.freeze()  # what has been imported stays, so no collection need look at it
    _handle_signals(_stop)
    limits.address_limit()  # under one, this keeps later imports from reserving what they won't use
    try:
        status = _run(sys.argv[1:] or ["--help"])
        _handle_signals(signal.SIG_DFL)
    except _Stopped as stopped:
        with contextlib.suppress(OSError):
            say(f"stopped by {signal.Signals(stopped.number).name}")
        os._exit(128 + stopped.number)  # an abandoned sort may still be running
    gc.freeze()  # nor need the one at the exit
    sys.exit(status if sys.argv[1:] else 2)

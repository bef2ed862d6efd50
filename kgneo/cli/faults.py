"""The one place where an error becomes a line on standard error and an exit code."""

import errno
import os
import sys
import traceback
from contextlib import suppress

import click

from kgneo.cli.common import one_line
from kgneo.errors import InputError, KgneoError

FAILED, WRONG_INPUT, UNSETTLED, INTERRUPTED = 1, 2, 3, 130


def report(error: BaseException, debug: bool) -> int:
    """Say what went wrong, and return the exit code."""
    _settle_output()
    message, code = _diagnosis(error)
    with suppress(OSError):
        if debug:
            traceback.print_exception(error)
        if isinstance(error, click.exceptions.NoArgsIsHelpError):
            error.show()
        else:
            click.echo(f"error: {one_line(message)}", err=True)
    return code


def _diagnosis(error: BaseException) -> tuple[str, int]:
    match error:
        case KeyboardInterrupt() | click.Abort():
            return "interrupted", INTERRUPTED
        case KgneoError():
            return str(error), WRONG_INPUT if isinstance(error, InputError) else FAILED
        case click.UsageError(ctx=click.Context() as context):
            return f"{error.format_message()} See `{context.command_path} --help`.", WRONG_INPUT
        case click.ClickException():
            return error.format_message(), error.exit_code
        case BrokenPipeError():
            return "the output was closed before all of it was written", FAILED
        case OSError():
            where = f"{error.filename}: " if error.filename else ""
            advice = "; free some space and try again" if error.errno in (errno.ENOSPC, errno.EDQUOT) else ""
            return f"{where}{error.strerror or error}{advice}", FAILED
        case MemoryError():
            return "this machine ran out of memory; narrow the question, or close other programs", FAILED
    return f"unexpected {type(error).__name__}: {error}; run again with --debug to see where", FAILED


def _settle_output() -> None:
    """Write what is buffered, or drop it, lest Python complain once more as it exits."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

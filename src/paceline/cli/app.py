"""The `paceline` command, and its exit statuses."""

import io
import os
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from paceline.cli.printing import tell
from paceline.problem.errors import InputError
from paceline.problem.version import __version__

# Each is a module of this package, whose `command` is a function or a group of its own.
COMMANDS = (
    "solve", "evaluate", "check", "export", "convert", "rules", "generate", "verify", "experiment",
)  # fmt: skip
# What a shell reports for a program that SIGPIPE ends.
_CLOSED_PIPE = 141


def _print_version(asked: bool) -> None:
    if asked:
        print(f"paceline {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Sequence a paced, mixed-model assembly line, and prove how good the sequence is."""


def build(arguments: list[str]) -> typer.Typer:
    """Return the application, with only the command that is asked for, if one is."""
    # Rich's help pages would double the start-up time.
    app = typer.Typer(
        callback=_root,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name in arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS:
        command = import_module(f"paceline.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # Nothing here multiplies matrices, and idle BLAS threads cost start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        sys.exit(_status_of(arguments))


def _status_of(arguments: list[str]) -> int | str | None:
    try:
        try:
            build(arguments)(arguments, prog_name="paceline")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except SystemExit as stop:
        # Typer turns a closed pipe into status 1, which here would mean "refuted".
        return _CLOSED_PIPE if isinstance(stop.__context__, BrokenPipeError) else stop.code
    except InputError as error:
        tell(f"error: {error}")
        return 2
    except OSError as error:
        # Or Python would try again at exit to write what is left.
        sys.stdout = None
        if isinstance(error, BrokenPipeError):
            return _CLOSED_PIPE
        tell(f"error: {error}")
        return 2
    except KeyboardInterrupt:
        return 130
    return 0

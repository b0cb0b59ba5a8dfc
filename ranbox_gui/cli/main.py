"""Parses the command line, and turns bad input into one line and exit status 2."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from ranbox_gui.cli import compare, export, generate, inspect, power, search
from ranbox_gui.errors import Cancelled, InputError
from ranbox_gui.version import __version__

BAD_INPUT, INTERRUPTED = 2, 130


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: one that works today would break when a later flag shares its start.
    parser = _Parser("ranbox", description="Find where a table's rows crowd together.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"ranbox {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (inspect, compare, search, export, generate, power):
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        parsed = build_parser().parse_args(arguments)
        status: int = parsed.run(parsed)
        sys.stdout.flush()
    except InputError as error:
        print(f"ranbox: {' '.join(str(error).split())}", file=sys.stderr)
        return BAD_INPUT
    except (Cancelled, KeyboardInterrupt):
        print("ranbox: stopped.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough, as with `| head`. This keeps the flush at exit quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status

"""The `trophica` command."""

import argparse
import ast
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from types import FrameType

from trophica import __version__
from trophica.core.errors import SolverError
from trophica.notation import spell_out

COMMANDS = [
    "verify",
    "build",
    "notebooks",
    "homework",
    "new",
    "sweep",
    "fit",
    "trials",
]
_INTERRUPTED = 130


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    """Only the command that is asked for is loaded, so that `--help` answers at once."""
    parser = argparse.ArgumentParser(
        prog="trophica", description="An executable book on what controls a food chain."
    )
    parser.add_argument("--version", action="version", version=f"trophica {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in COMMANDS:
        source = (Path(__file__).parent / "commands" / f"{name}.py").read_bytes()
        about = ast.get_docstring(ast.parse(source))
        command = commands.add_parser(name, help=about, description=about)
        if name in argv:
            module = importlib.import_module(f"trophica.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser


def _run(argv: Sequence[str]) -> int:
    spell_out(sys.stdout)
    spell_out(sys.stderr)
    args = _parser(argv).parse_args(argv)
    try:
        return args.run(args)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, SolverError) as error:
        print(f"trophica {args.command}: {error}", file=sys.stderr)
        return 1 if isinstance(error, SolverError) else 2


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Ctrl-C. During an import, leave at once.

    A library that is interrupted as it loads may turn the KeyboardInterrupt into an ImportError, or
    print it and carry on.
    """
    while frame is not None:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            os._exit(_INTERRUPTED)
        frame = frame.f_back
    raise KeyboardInterrupt


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Bad input exits with 2, a solver's failure with 1, and Ctrl-C with 130."""
    try:
        # With no `argv` the process is ours. A shell may have told it to ignore Ctrl-C.
        if argv is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, _interrupt)
        return _run(sys.argv[1:] if argv is None else argv)
    except KeyboardInterrupt:
        return _INTERRUPTED

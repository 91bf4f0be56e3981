"""The `trophica` command."""

import argparse
import ast
import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from trophica import __version__
from trophica.core.errors import SolverError
from trophica.notation import spell_out

COMMANDS = [
    "verify",
    "build",
    "notebooks",
    "sweep",
    "fit",
    "trials",
]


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


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand. Bad input exits with 2, and a solver that cannot answer with 1."""
    spell_out(sys.stdout)
    spell_out(sys.stderr)
    args = _parser(sys.argv[1:] if argv is None else argv).parse_args(argv)
    try:
        return args.run(args)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError, SolverError) as error:
        print(f"trophica {args.command}: {error}", file=sys.stderr)
        return 1 if isinstance(error, SolverError) else 2

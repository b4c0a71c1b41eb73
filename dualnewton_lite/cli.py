"""The `dualnewton` command."""

import argparse
import sys
from collections.abc import Sequence

from . import load, solve
from .lab import open_course
from .solvers.result import quietly


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 on success, 1 if a solve fell short, and 2 for bad input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        # `lab` hands its options on, and argparse would take the 8890 of "--port 8890" for the folder.
        if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
            folder = words.pop(1) if words[1:] and not words[1].startswith("-") else "dualnewton-course"
            return open_course(folder, words[1:])
        options = _parser().parse_args(words)
        return options.run(options)
    except (ValueError, OSError) as error:
        print(f"dualnewton: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dualnewton", description="A course on dual Newton methods for network flow.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "copy the course to a folder, keeping your edits, and open it"
    lab = commands.add_parser("lab", help=about, description=about, epilog="Other options go to JupyterLab.")
    lab.add_argument("folder", nargs="?", metavar="DIR", help="comes first; default: dualnewton-course")
    lab.add_argument("--projector", action="store_true", help="enlarge every figure")

    solving = commands.add_parser("solve", help="solve a network and print a summary")
    solving.add_argument("network", metavar="NAME", help="a network of the course, such as net2")
    solving.set_defaults(run=_solve)
    return parser


def _solve(options: argparse.Namespace) -> int:
    problem = load(options.network)
    with quietly():  # the summary says so
        result = solve(problem)
    print(problem, result, sep="\n\n")
    return 0 if result.converged else 1

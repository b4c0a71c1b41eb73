"""The `dualnewton` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import NoReturn

from . import InfeasibleError, Problem, Result, __version__, load, read, read_csv, solve
from .formats.epanet.tanks import _with_fixed_tanks
from .formats.tables.pair import USUAL_READING
from .formats.tables.workbook import is_workbook
from .model.display import counted
from .networks.named import names
from .support.quiet import quietly
from .support.saving import check_all_writable
from .teaching.lab import deliver_course, open_course

COURSE_FOLDER = "dualnewton-course"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 on success, 1 if a solve fell short, and 2 for bad input."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows code page cannot print every name
    try:
        # `lab` hands its options on, and argparse would take the 8890 of "--port 8890" for the folder.
        if words[:1] == ["lab"] and not {"-h", "--help"} & set(words):
            folder = words.pop(1) if words[1:] and not words[1].startswith("-") else COURSE_FOLDER
            return open_course(folder, words[1:])
        options = _parser().parse_args(words)
        with warnings.catch_warnings(action="always", category=UserWarning):
            for for_developers in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
                warnings.simplefilter("ignore", for_developers)  # some libraries' are UserWarnings too
            tell_once = cache(_tell)
            warnings.showwarning = lambda message, *_, **__: tell_once(str(message))
            return options.run(options)
    except (ValueError, OSError) as error:
        _tell(error)
        return 2
    except KeyboardInterrupt:
        _tell("interrupted")
        return 130


def _tell(message: object) -> None:
    print(f"dualnewton: {' '.join(str(message).splitlines())}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="dualnewton", description="A course on dual Newton methods for network flow.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, about: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=about, description=about)

    lab = command("lab", "copy the course to a folder or update it there, keeping your edits, and open it")
    lab.epilog = "Other options go to JupyterLab."
    lab.add_argument("folder", nargs="?", metavar="DIR", help=f"comes first; default: {COURSE_FOLDER}")
    lab.add_argument("--projector", action="store_true", help="enlarge every figure")

    copying = command("copy", "copy the course to a folder or update it there, as lab does, without opening it")
    copying.add_argument("folder", nargs="?", default=COURSE_FOLDER, metavar="DIR", help=f"default: {COURSE_FOLDER}")
    copying.set_defaults(run=_copy)

    solving = command("solve", "solve a network and print a summary")
    solving.add_argument(
        "network", metavar="NAME|FILE", help=f"{', '.join(names())}; a file of any format; or a table of arcs"
    )
    solving.add_argument("second", nargs="?", help=argparse.SUPPRESS)  # the table of nodes, without --nodes
    solving.add_argument("--nodes", metavar="FILE", help="the table of nodes that goes with a table of arcs")
    solving.add_argument("--encoding", help="of the files, such as cp1250, if it is not detected")
    solving.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="of the tables, if it is in doubt")
    solving.add_argument("--weight", "--cost", metavar="NAME", help="the GraphML attribute that is an edge's cost")
    solving.add_argument("--capacity", metavar="NAME", help="the one that is its capacity")
    solving.add_argument("--demand", metavar="NAME", help="the one that is a node's demand")
    solving.add_argument("--balance", action="store_true", help="add a node that takes up any surplus or shortfall")
    solving.add_argument("--tol", type=float, default=1e-8, help="the relative imbalance to reach (default: 1e-8)")
    solving.add_argument("--flows", metavar="CSV|XLSX", help="write each arc's flow and tension")
    solving.add_argument("--potentials", metavar="CSV", help="write each node's potential")
    solving.add_argument("--picture", metavar="FILE", help="draw the flows, or the cut, as .png, .pdf or .svg")
    solving.add_argument("--animate", metavar="FILE", help="save the descent of the paper's method, as .html or .gif")
    solving.add_argument("--fixed", action="store_true", help="make a water network's tanks nodes of fixed potential")
    solving.add_argument("--overwrite", action="store_true", help="replace those files if they exist")
    solving.set_defaults(run=_solve)

    handout = command("handout", "write a problem set for each student, and the answers under DIR/key")
    handout.add_argument("folder", metavar="DIR")
    who = handout.add_mutually_exclusive_group(required=True)
    who.add_argument("--students", type=int, metavar="N", help="how many")
    who.add_argument("--names", metavar="FILE", help="a list of students, or Moodle's or Canvas's sheet of grades")
    handout.add_argument("--questions", nargs="+", type=int, metavar="N", help="such as 1 2 3; default: all 13")
    handout.add_argument("--encoding", help="of that list, if it is not detected")
    handout.add_argument("--seed", type=int, default=0, help="the same seed gives the same sets (default: 0)")
    handout.set_defaults(run=_handout)

    grading = command("grade", "mark lessons or problem sets. It runs their code, with your rights")
    grading.add_argument("folder", metavar="FOLDER|ZIP")
    grading.add_argument("--roster", metavar="SHEET", help="Moodle's or Canvas's; --out is then that sheet, filled in")
    grading.add_argument("--column", metavar="HEADING", help="the roster's column for the grade, if that is in doubt")
    grading.add_argument("--encoding", help="of the roster, if it is not detected")
    grading.add_argument(
        "--out", default="marks.csv", metavar="CSV", help="default: marks.csv; feedback goes beside it"
    )
    grading.add_argument("--overwrite", action="store_true", help="replace the marks and the feedback if they exist")
    grading.add_argument("--course", metavar="DIR", help="your own course, whose lessons and exercises then count")
    grading.set_defaults(run=_grade)

    progress = command("progress", "run your own answers, and show how far you are in the course")
    progress.add_argument("folder", nargs="?", metavar="DIR", help=f"default: {COURSE_FOLDER}, or else this folder")
    progress.set_defaults(run=_progress)
    for marking in (grading, progress):
        marking.add_argument("--timeout", type=float, default=20, metavar="SECONDS", help="for a cell (default: 20)")
        marking.add_argument("--jobs", type=int, metavar="N", help="notebooks at once (default: one for each core)")

    adopting = command("adopt", "start a course of your own, from the lessons that you choose. It replaces no file")
    adopting.add_argument("folder", metavar="DIR")
    adopting.add_argument("--lessons", nargs="+", metavar="NN", help="such as 01 02 05; default: all")
    adopting.set_defaults(run=_adopt)

    publishing = command("publish", "make your course's notebooks for students, its website and its notes as a PDF")
    publishing.add_argument("course", metavar="DIR", help="the folder with course.toml")
    publishing.add_argument("out", metavar="OUT", help="gets notebooks, site and notes.pdf")
    publishing.add_argument(
        "--only", nargs="+", action="extend", choices=["notebooks", "site", "notes"], help="make only these"
    )
    publishing.set_defaults(run=_publish)

    site = command("site", "build the course, its slides and the manual as a static website")
    site.add_argument("folder", nargs="?", default="site", metavar="DIR", help="new or empty; default: site")
    site.set_defaults(run=_site)
    for building in (publishing, site):
        building.add_argument("--draft", action="store_true", help="build quickly, with very few stops in each figure")
    return parser


def _copy(options: argparse.Namespace) -> int:
    deliver_course(options.folder)
    return 0


def _handout(options: argparse.Namespace) -> int:
    from .teaching.class_list import read_roster
    from .teaching.handout import numbered_students, write_handouts

    roster = read_roster(options.names, options.encoding) if options.names else None
    students = roster or numbered_students(options.students)
    written = write_handouts(options.folder, students, options.seed, questions=options.questions)
    sets = counted(len(roster.students) if roster else options.students, "problem set is", "problem sets are")
    print(f"{sets} in {options.folder} ({counted(len(written), 'file')} added, none changed).")
    print(f"The answers are in {Path(options.folder, 'key')}: keep that folder to yourself.")
    return 0


def _grade(options: argparse.Namespace) -> int:
    from .teaching.marking.batch import grade

    settings = {"seconds": options.timeout, "jobs": options.jobs, "overwrite": options.overwrite}
    settings |= {"roster": options.roster, "column": options.column, "encoding": options.encoding}
    print(grade(options.folder, options.out, course=options.course, **settings))
    return 0


def _progress(options: argparse.Namespace) -> int:
    from .teaching.marking.batch import progress

    folder = options.folder or (COURSE_FOLDER if Path(COURSE_FOLDER).is_dir() else ".")
    print(progress(folder, seconds=options.timeout, jobs=options.jobs))
    return 0


def _adopt(options: argparse.Namespace) -> int:
    from .teaching.adopt import adopt

    print(adopt(options.folder, options.lessons))
    return 0


def _publish(options: argparse.Namespace) -> int:
    from .teaching.publish import publish

    print(publish(options.course, options.out, only=options.only, draft=options.draft))
    return 0


def _site(options: argparse.Namespace) -> int:
    from .teaching.site import build_site

    megabytes = build_site(options.folder, draft=options.draft)
    print(
        f"The site takes {megabytes:.0f} MB without its Python. "
        f"Open {Path(options.folder, 'index.html')}, or put the folder on a web server."
    )
    return 0


def _solve(options: argparse.Namespace) -> int:
    if options.second:
        raise ValueError(f"give one network; if {options.second} is its table of nodes, put --nodes before it")
    outputs = [options.flows, options.potentials, options.picture, options.animate]
    if options.flows == options.potentials and is_workbook(options.flows or ""):  # one workbook holds both
        outputs[1] = None
    try:
        check_all_writable(outputs, overwrite=options.overwrite)
    except FileExistsError as error:
        raise FileExistsError(f"{error} with --overwrite") from None
    for table in filter(None, outputs[:2]):
        if Path(table).suffix.lower() in (".xls", ".ods"):
            raise ValueError(f"{table}: results are written as CSV or as a workbook, so end the name in .csv or .xlsx")
    for given, output in product(filter(None, [options.network, options.nodes]), filter(None, outputs)):
        if Path(given).exists() and Path(output).exists() and Path(output).samefile(given):
            raise ValueError(f"{output} is an input, and is never overwritten")
    for name, endings in [(options.picture, [".png", ".pdf", ".svg"]), (options.animate, [".html", ".gif"])]:
        if name and Path(name).suffix.lower() not in endings:
            raise ValueError(f"the picture's name must end in {' or '.join(endings)}, not {name}")

    problem = _with_fixed_tanks(_problem(options)) if options.fixed else _problem(options)
    if options.nodes or (is_workbook(options.network) and "title" not in problem.about):  # a tableau has one
        problem.about.setdefault("reading", USUAL_READING)
    try:
        with quietly():  # the summary says so
            result = solve(problem, tol=options.tol)
    except InfeasibleError as refusal:
        _draw(options, problem, refusal)
        raise
    print(problem, result, sep="\n\n")
    result.save(options.flows, options.potentials, overwrite=options.overwrite)
    _draw(options, problem, result)
    if options.animate:
        from .course import Descent

        descent = Descent(problem)
        descent.save(options.animate, overwrite=options.overwrite)
        if not descent.data().converged:
            print(
                f"In {options.animate}, the paper's method stops short. It says why, and an .html offers other clamps."
            )
    return 0 if result.converged else 1


def _problem(options: argparse.Namespace) -> Problem:
    chosen = {name: getattr(options, name) for name in ("weight", "capacity", "demand")}
    if any(chosen.values()) and (options.nodes or not Path(options.network).exists()):
        raise ValueError("--weight, --capacity and --demand can only name the attributes of a GraphML file")
    if options.nodes:
        return read_csv(
            options.network, options.nodes, encoding=options.encoding, decimal=options.decimal, balance=options.balance
        )
    if options.network.lower() in names() and not Path(options.network).is_file():
        return load(options.network)
    if not Path(options.network).exists():
        raise ValueError(f"{options.network}: there is no such file, and the named networks are {', '.join(names())}")
    return read(options.network, encoding=options.encoding, decimal=options.decimal, balance=options.balance, **chosen)


def _draw(options: argparse.Namespace, problem: Problem, outcome: Result | InfeasibleError) -> None:
    if options.picture:
        from .course.your_own_network.figures import Overview  # matplotlib is slow to load

        Overview(problem, solved=outcome, method="solve").save(options.picture, overwrite=options.overwrite)

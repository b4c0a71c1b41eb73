"""`dualnewton handout`: a notebook for each student, and a page of answers for the instructor."""

import hashlib
import html
import os
import re
import string
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from tqdm import tqdm

from ..model.display import Table
from ..support.saving import PathLike, write_atomically
from .class_list import Roster, Student, tidy
from .editions import cells_in
from .instances import NAMES, POSITIONS, Instance, draw_instance
from .questions import ALL_QUESTIONS, FIRST_QUESTIONS, QUESTIONS, TEMPLATES, number, vector
from .set_answers import answer_cell

MOST_STUDENTS = 2000
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
MARK = re.compile(r"Set `([0-9a-f]{12})`")
OPENING = re.compile(r"# (?:Problem set|Answers) for (.*)\s+Set `\w+`(?:, ID `(.*?)`)?")

# Sets that are already handed out carry a mark made from these very letters.
SALT = (
    "import numpy as np\n\nimport dualnewton_lite as dn\n"
    "from dualnewton_lite.course.figures.your_own_network import Outline\n\n"
)


def numbered_students(count: int) -> list[str]:
    """Names for a class that has none."""
    _check_class_size(count)
    return [f"student {n:02}" for n in range(1, count + 1)]


def write_handouts(
    folder: PathLike, students: Sequence[str] | Roster, seed: int = 0, *, questions: Sequence[int] | None = None
) -> list[Path]:
    """Write the files that the folder lacks, and return them. If it holds other sets under these names, write nothing."""
    _check_class_size(len(students.students if isinstance(students, Roster) else students))
    if Path(folder).exists() and not Path(folder).is_dir():
        raise NotADirectoryError(f"{folder} is a file; give a folder for the problem sets")
    owners, earlier = _handed_out(Path(folder))
    asked = sorted(set(questions or earlier or ALL_QUESTIONS))  # a latecomer gets what the rest of the class did
    if strays := [n for n in asked if n not in ALL_QUESTIONS]:
        raise ValueError(f"there is no question {strays[0]}; they run from 1 to {len(QUESTIONS)}")
    if earlier and asked != earlier:
        raise FileExistsError(f"{folder} has sets of the questions {vector(earlier)}; use another folder for others")
    named = _told_apart(students, owners) if isinstance(students, Roster) else [Student(name) for name in students]
    files: dict[Path, str] = {}
    for stem, student in tqdm(_by_file_name(named).items(), unit="set", leave=False, disable=None):
        instance = draw_instance(student.name, seed)
        paths = Path(folder, f"{stem}.ipynb"), Path(folder, "key", f"{stem}.md")
        for path, text in zip(paths, _notebook_and_key(student, instance, asked, seed)):
            if not os.path.lexists(path):
                files[path] = text
            elif MARK.findall(path.read_text(encoding="utf-8", errors="replace"))[:1] != [set_mark(instance)]:
                raise FileExistsError(
                    f"{path} exists and is not this seed's set, so nothing was written; use another folder"
                )
    Path(folder, "key").mkdir(parents=True, exist_ok=True)
    return [write_atomically(path, text.encode("utf-8")) for path, text in files.items()]


def _handed_out(folder: Path) -> tuple[dict[str, str], list[int]]:
    """The name on each set that a folder has already, with its ID if it has one; and their questions."""
    owners, asked = dict[str, str](), list[int]()
    for path in chain(sorted(folder.glob("key/*.md")), sorted(folder.glob("*.ipynb"))):
        with suppress(OSError, ValueError):
            text = "\n".join(cell.source for cell in cells_in(path.name, path.read_bytes()))
            if found := OPENING.search(text):
                owners.setdefault(html.unescape(re.sub("</?span>", "", found[1])).strip(), found[2] or "")
                asked = asked or sorted({int(n) for n in re.findall(r"(?m)^## (\d+)\. ", text)})
    return owners, asked


def _told_apart(roster: Roster, owners: dict[str, str]) -> list[Student]:
    """Each student under the name on her set. Namesakes get their IDs added, but a set that exists stays its owner's."""
    ids, namesakes = Counter(each.id for each in roster.students), Counter(_stem(each.name) for each in roster.students)
    by_id = {key: name for name, key in owners.items() if key and ids[key] == 1}
    taken, named = {_stem(name) for name in by_id.values()}, []
    for student in roster.students:
        longer = f"{student.name[:40].strip()} {student.id}".strip()
        whole_row = tidy(" ".join(roster.rows[student.row]))  # an earlier release's name, under an unknown heading
        hers = [name for name in (longer, whole_row, student.name) if name in owners and _stem(name) not in taken]
        is_shared = namesakes[_stem(student.name)] > 1 or _stem(student.name) in taken
        name = by_id.get(student.id) or next(iter(hers), longer if is_shared else student.name)
        taken.add(_stem(name))
        named.append(student._replace(name=name))
    return named


def _check_class_size(count: int) -> None:
    if not 1 <= count <= MOST_STUDENTS:
        raise ValueError(f"there must be from 1 to {MOST_STUDENTS:,} students, not {count:,}")


def _stem(name: str) -> str:
    """A file's name that is safe, and distinct even where letter case is ignored."""
    letters = "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in name)
    stem = "_".join(letters.casefold().split())[:60]
    return stem + "_" * bool(re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem))  # Windows keeps these for devices


def _by_file_name(students: Sequence[Student]) -> dict[str, Student]:
    found: dict[str, Student] = {}
    for student in students:
        name = unicodedata.normalize("NFC", " ".join(student.name.split()))
        if not (stem := _stem(name)):
            raise ValueError(f"the name {name!r} has no letter or digit to name a file by")
        if stem in found:
            raise ValueError(f"{found[stem].name!r} and {name!r} would share {stem}.ipynb; add a column headed ID")
        found[stem] = student._replace(name=name)
    return found


def set_mark(instance: Instance) -> str:
    """What shows that a notebook and a key belong together."""
    described = f"{SALT}{_code(instance)} {vector(instance.guess)} {instance.lattice_seed}"
    return hashlib.sha256(described.encode()).hexdigest()[:12]


def _as_markdown(text: str) -> str:
    """Text that Markdown, HTML and MathJax all leave alone."""
    coded = "".join(
        f"&#{ord(letter)};" if letter in string.punctuation and letter not in "-'" else letter for letter in text
    )
    return coded.replace("&#36;", "<span>&#36;</span>")


def _table(instance: Instance) -> str:
    problem, cost = instance.problem, instance.problem.cost
    rows = [
        [label, *map(number, values)] for label, values in [("w", cost.linear), ("a", instance.coef), ("u", cost.upper)]
    ]
    return Table(rows, ["arc", *map(str, problem.arc_names or ())]).markdown()


def _code(instance: Instance) -> str:
    problem, cost = instance.problem, instance.problem.cost
    columns = instance.coef, cost.linear, cost.upper, problem.supply, problem.tail, problem.head
    coef, linear, upper, supply, tail, head = (column.astype(int).tolist() for column in columns)
    return f"""problem = dn.Problem(
    tail={tail},
    head={head},
    supply={supply},
    cost=dn.Power(coef={coef}, linear={linear}, lower=0, upper={upper}),
    names="{NAMES}",
    positions={POSITIONS},
)
Outline(problem)"""


def _notebook_and_key(student: Student, instance: Instance, asked: list[int], seed: int) -> tuple[str, str]:
    text: Any = TEMPLATES.get_template("set.md").make_module({"table": _table})
    questions, mark = {n: QUESTIONS[n - 1](instance, asked) for n in asked}, set_mark(instance)
    about = instance, _as_markdown(student.name), mark, student.id
    cells = [new_markdown_cell(text.opening(*about, asked)), new_code_cell(f"{text.imports()}\n{_code(instance)}")]
    for n, question in questions.items():
        cells += map(new_markdown_cell, [f"## {n}. {question.title}\n\n{question.text}", "*Your answer:*"])
        cells += [new_code_cell(), new_code_cell(answer_cell(n))]
    for n, cell in enumerate(cells):
        cell.id = f"cell-{n}"  # they are random otherwise
    given = {"student": student.name, "set": mark, **instance.given()} | ({"id": student.id} if student.id else {})
    if asked != list(ALL_QUESTIONS[:FIRST_QUESTIONS]):
        given["questions"] = len(asked) if len(asked) == len(QUESTIONS) else asked
    notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL, "dualnewton": given})
    return nbformat.writes(notebook) + "\n", text.key(*about, questions, seed)

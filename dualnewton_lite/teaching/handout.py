"""`dualnewton handout`: a notebook for each student, and a page of answers for the instructor."""

import hashlib
import os
import re
import string
import unicodedata
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from tqdm import tqdm

from ..model.display import Table
from ..support.saving import PathLike, write_atomically
from .instances import NAMES, POSITIONS, Instance, draw_instance
from .questions import FIRST_QUESTIONS, QUESTIONS, Question, number, vector
from .set_answers import answer_cell

MOST_STUDENTS = 2000
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
MARK = re.compile(r"Set `([0-9a-f]{12})`")

IMPORTS = """import numpy as np

import dualnewton_lite as dn
from dualnewton_lite.course.your_own_network.figures import Outline
from dualnewton_lite.teaching.set_answers import hand_in

"""
# Sets that are already handed out carry a mark made from these very letters.
SALT = (
    "import numpy as np\n\nimport dualnewton_lite as dn\n"
    "from dualnewton_lite.course.figures.your_own_network import Outline\n\n"
)


def numbered_students(count: int) -> list[str]:
    """Names for a class that has none."""
    _check_class_size(count)
    return [f"student {n:02}" for n in range(1, count + 1)]


def write_handouts(folder: PathLike, students: Sequence[str], seed: int = 0) -> list[Path]:
    """Write the files that the folder lacks, and return them. If it holds other sets under these names, write nothing."""
    _check_class_size(len(students))
    if Path(folder).exists() and not Path(folder).is_dir():
        raise NotADirectoryError(f"{folder} is a file; give a folder for the problem sets")
    files: dict[Path, str] = {}
    count = _questions_set(Path(folder))
    for stem, student in tqdm(_by_file_name(students).items(), unit="set", leave=False, disable=None):
        instance = draw_instance(student, seed)
        questions, mark = [ask(instance) for ask in QUESTIONS[:count]], set_mark(instance)
        notebook, key = Path(folder, f"{stem}.ipynb"), Path(folder, "key", f"{stem}.md")
        for path, text in [
            (notebook, _notebook(student, instance, questions, mark)),
            (key, _key(student, instance, questions, mark, seed)),
        ]:
            if not os.path.lexists(path):
                files[path] = text
            elif MARK.findall(path.read_text(encoding="utf-8", errors="replace"))[:1] != [mark]:
                raise FileExistsError(
                    f"{path} exists and is not this seed's set, so nothing was written; use another folder"
                )
    Path(folder, "key").mkdir(parents=True, exist_ok=True)
    return [write_atomically(path, text.encode("utf-8")) for path, text in files.items()]


def _questions_set(folder: Path) -> int:
    """A latecomer gets as many questions as the rest of the class did."""
    for path in chain(sorted(folder.glob("key/*.md")), sorted(folder.glob("*.ipynb"))):
        text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
        if MARK.search(text):
            return len(QUESTIONS) if f"## {FIRST_QUESTIONS + 1}. " in text else FIRST_QUESTIONS
    return len(QUESTIONS)


def _check_class_size(count: int) -> None:
    if not 1 <= count <= MOST_STUDENTS:
        raise ValueError(f"there must be from 1 to {MOST_STUDENTS:,} students, not {count:,}")


def _by_file_name(students: Sequence[str]) -> dict[str, str]:
    """File names that are safe, and distinct even where letter case is ignored."""
    found: dict[str, str] = {}
    for student in (unicodedata.normalize("NFC", " ".join(name.split())) for name in students):
        letters = "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in student)
        stem = "_".join(letters.casefold().split())[:60]
        if not stem:
            raise ValueError(f"the name {student!r} has no letter or digit to name a file by")
        if re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem):  # Windows keeps these for devices
            stem += "_"
        if stem in found:
            raise ValueError(
                f"{found[stem]!r} and {student!r} would share {stem}.ipynb; add something that tells them apart"
            )
        found[stem] = student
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


def _network(instance: Instance) -> str:
    problem, cost = instance.problem, instance.problem.cost
    rows = [
        [label, *map(number, values)] for label, values in [("w", cost.linear), ("a", instance.coef), ("u", cost.upper)]
    ]
    arcs = Table(rows, ["arc", *map(str, problem.arc_names or ())]).markdown()
    return f"{arcs}\n\nThe supplies at A, B, C, D and E are {vector(problem.supply)}."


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


def _notebook(student: str, instance: Instance, questions: list[Question], mark: str) -> str:
    opening = (
        f"# Problem set for {_as_markdown(student)}\n\nSet `{mark}`. This network is yours alone. Questions 1 to 5 are "
        "for pen and paper; show your calculation, and use the package only to check it. Under each question is a "
        "cell that begins `hand_in`: replace each `...` there with your result, to three digits, and run it.\n\n"
        "Arc AB runs from A to B, and so on. Each arc costs $w x + \\tfrac12 a x^2$ for $0 \\le x \\le u$. Vectors list the "
        f"arcs in the table's order, and the nodes from A to D, since E's potential is 0.\n\n{_network(instance)}"
    )
    cells = [new_markdown_cell(opening), new_code_cell(IMPORTS + _code(instance))]
    for n, question in enumerate(questions, 1):
        cells += [
            new_markdown_cell(f"## {n}. {question.title}\n\n{question.text}"),
            new_markdown_cell("*Your answer:*"),
        ]
        cells += [new_code_cell(), new_code_cell(answer_cell(n))]
    for n, cell in enumerate(cells):
        cell.id = f"cell-{n}"  # they are random otherwise
    later = {"questions": len(questions)} if len(questions) > FIRST_QUESTIONS else {}
    metadata = {"kernelspec": KERNEL, "dualnewton": {"student": student, "set": mark, **later, **instance.given()}}
    return nbformat.writes(new_notebook(cells=cells, metadata=metadata)) + "\n"


def _key(student: str, instance: Instance, questions: list[Question], mark: str, seed: int) -> str:
    opening = f"# Answers for {_as_markdown(student)}\n\nSet `{mark}`, from the seed {seed}.\n\n{_network(instance)}"
    parts = [
        f"## {n}. {title}\n\n{text}\n\n**Answer.** {answer}" for n, (title, text, answer) in enumerate(questions, 1)
    ]
    return "\n\n".join([opening, *parts]) + "\n"

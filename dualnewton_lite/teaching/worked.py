"""What the website makes of a lesson's worked solutions, since a page cannot run the cells round them."""

import re
from collections.abc import Collection, Iterator

import numpy as np
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from ..course.lessons import find, full_name
from ..exercises import Number, Tuned
from .editions import CALL, labels
from .site_exercises import is_checked_in_the_page

SOLUTION = re.compile(r"<summary>Solution</summary>.*```python\n(.*?)```", re.DOTALL)
DEFINED = re.compile(r"^(?:def |class |(?=\w+ = ))(\w+)", re.MULTILINE)
AFTER = "# after the exercises"
NOTE = "*Here the next cell runs the worked code of {}. In the notebook it runs yours.*"
UNSEEN = "worked-solution"  # the tag of a cell that is run, and not shown


def _solutions(cells: list[NotebookNode]) -> Iterator[tuple[str, str, str, NotebookNode]]:
    """Each exercise's name, the expression that it checks, its solution's code, and the cell that holds that."""
    for cell, following in zip(cells, cells[1:]):
        call, solution = CALL.search(cell.source), SOLUTION.search(following.source)
        if cell.cell_type == "code" and call and solution:
            yield call[1], call[2], solution[1], following


def with_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Before each cell that uses the reader's code, the solutions that stand in for it, and a note that says so."""
    filled, label_of = [], labels(cell.source for cell in cells)
    for place, cell in enumerate(cells):
        if cell.cell_type == "code" and cell.source.startswith(AFTER):
            names: list[str] = []
            code = ""
            for name, _, solution, _ in reversed(list(_solutions(cells[:place]))):
                is_used = set(DEFINED.findall(solution)) & set(re.findall(r"\w+", code + cell.source))
                if is_used and not _has_a_form(name):
                    names, code = [name, *names], f"{solution}\n{code}"
            if names:
                note = NOTE.format(", ".join(label_of.get(name, name) for name in names))
                filled += [new_code_cell(code, metadata={"tags": [UNSEEN]}), new_markdown_cell(note)]
        filled.append(cell)
    return filled


def _has_a_form(name: str) -> bool:
    try:
        return is_checked_in_the_page(name)
    except ValueError:  # a lecturer's, which only her notebook knows
        return False


def add_values(cells: list[NotebookNode], skipping: Collection[str] = ()) -> None:
    """Where a solution is Python that its answer box cannot read, say what to type."""
    for name, checked, solution, cell in _solutions(cells):
        exercise = None if full_name(name) in skipping else find(name)
        if not isinstance(exercise, Number | Tuned) or exercise.fault(solution.rpartition(f"{checked} = ")[2]) is None:
            continue
        values = np.ravel(exercise.right if isinstance(exercise, Number) else _result(solution, checked))
        for digits in range(5, 18):
            text = ", ".join(np.format_float_positional(float(x), digits, fractional=False, trim="-") for x in values)
            if exercise.fault(text) is None:
                break
        else:
            raise ValueError(f"the solution of {name} gives {text}, which its check refuses")
        cell.source = SOLUTION.sub(rf"\g<0>\n\nIn the answer box, type `{text}`.", cell.source)


def _result(solution: str, checked: str) -> float:
    scope: dict[str, object] = {"np": np}
    exec(f"import dualnewton_lite as dn\n{solution}", scope)
    return float(eval(checked, scope))

"""A lesson as students get it: with the lecturer's answers sealed, and without solutions or dead links."""

import ast
import base64
import re
import zlib
from copy import deepcopy
from urllib.parse import unquote

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

from .own_course import Course, checks, companions
from .prose import VERBATIM
from .worked import AFTER

SOLUTION = re.compile(r"<details[^>]*>\s*<summary[^>]*>(?:<[^>]*>|\W)*(?:show )?(?:solution|answer)", re.IGNORECASE)
LINK = re.compile(VERBATIM + r"|!?\[([^][]*)\]\(<?(?![a-z]+:|#)([^()#>]+)[^()]*\)")
EXERCISE = re.compile(r"^[^#\n]*\bexercise\s*\(", re.MULTILINE)
SEALED = re.compile(r'^[\w.]*exercise\(.*sealed="[\w+/=]*"\)$\n?', re.MULTILINE)


def students_copy(course: Course, file: str, remarks: list[str]) -> tuple[NotebookNode, list[str]]:
    """The notebook, and the files that must go with it."""
    notebook = deepcopy(course.lessons[file])
    notebook.metadata.pop("widgets", None)
    if file not in course.solutions:
        notebook.cells = [cell for cell in notebook.cells if "solution" not in cell.metadata.get("tags", [])]
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = _without_solutions(cell.source)
                for name in [name for name in cell.get("attachments", {}) if name not in unquote(cell.source)]:
                    del cell.attachments[name]
    files, dead = companions(course.folder, notebook.cells), []

    def unlinked(link: re.Match[str]) -> str:
        target = unquote(link[2] or "").split(' "')[0].removeprefix("./")
        if not target or target in course.lessons or target in files:
            return link[0]
        dead.append(target)
        return link[1]

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = LINK.sub(unlinked, cell.source)
    if dead:
        remarks.append(f"{file}: these links became plain text: {', '.join(dict.fromkeys(dead))}.")
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for cell in code:
        is_hers, shows_an_answer = EXERCISE.search(cell.source), cell.source.startswith(AFTER) or checks(cell.source)
        if is_hers or (shows_an_answer and file not in course.solutions):
            remarks += filled_in(course, file, cell)
            cell.outputs, cell.execution_count = [], None
        if is_hers:
            try:
                cell.source = _sealed(cell.source, code)
            except SyntaxError as error:
                raise ValueError(f"{file}: a cell that calls `exercise` cannot be read: {error.msg}") from None
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    return notebook, files


def filled_in(course: Course, file: str, cell: NotebookNode) -> list[str]:
    """A remark for each exercise that a cell answers, in a lesson that should have no solutions."""
    solved = re.findall(r"Exercise ([\w.-]+): correct\.", str(cell.get("outputs"))) * (file not in course.solutions)
    return [f"{file}: the answer to {name} is filled in, and students will see it." for name in solved]


def _without_solutions(text: str) -> str:
    while fold := SOLUTION.search(text):
        depth, end = 0, len(text)
        for tag in re.finditer(r"(?i)<(/?)details[^>]*>", text[fold.start() :]):
            if not (depth := depth + (-1 if tag[1] else 1)):
                end = fold.start() + tag.end()
                break
        text = (text[: fold.start()] + text[end:]).strip()
    return text


def _sealed(cell: str, others: list[NotebookNode]) -> str:
    """All up to the last `exercise(...)` is hers, except imports, checks and the blanks that those check."""
    if cell.lstrip().startswith("%%"):
        raise SyntaxError("it begins with %%")
    source = TransformerManager().transform_cell(cell)
    statements, lines = ast.parse(source).body, source.split("\n")
    calls = {statement: found[0] for statement in statements if (found := _exercise_calls(statement))}
    if not calls:
        return cell
    last, blanks = [*calls][-1], {variable for _, variable in checks(source)}
    arguments = [part for call in calls.values() for part in [*call.args, *(word.value for word in call.keywords)]]
    shown, hidden = list[str](), [_take_judge(part, others) for part in arguments]
    for statement in statements:
        text = ast.unparse(statement)
        is_import = isinstance(statement, ast.Import | ast.ImportFrom)
        is_blank = re.sub(r"^def ", "", text).replace("(", " ").split()[0].rstrip(",:") in blanks
        stays = statement not in calls and (is_import or is_blank or checks(text))
        if statement.lineno > (last.end_lineno or 0):
            break
        hidden += [] if stays else [text]
        if any(hidden) and not is_import and (stays or statement in calls):
            call = calls.get(statement) or calls[last]
            name = call.args[0].value if call.args and isinstance(call.args[0], ast.Constant) else ""
            packed = base64.b64encode(zlib.compress("\n".join(hidden).encode())).decode()
            shown, hidden = [*shown, f'{ast.unparse(call.func)}({name!r}, sealed="{packed}")'], []
        if stays:
            written = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
            shown.append(text if ";" in written else written)
    return "\n".join([*shown, *lines[last.end_lineno :]]).strip()


def _exercise_calls(statement: ast.stmt) -> list[ast.Call]:
    calls = (node for node in ast.walk(statement) if isinstance(node, ast.Call))
    return [call for call in calls if ast.unparse(call.func).split(".")[-1] == "exercise"]


def _take_judge(part: ast.AST, others: list[NotebookNode]) -> str:
    """Cut a function that judges out of another cell, if only calls of `exercise` use it."""
    if not isinstance(part, ast.Name):
        return ""
    definition = re.compile(rf"(?m)^def {part.id}\(.*(?:\n(?:[ \t)].*)?$)*")
    rest = [other for other in others if not EXERCISE.search(other.source)]
    if not any(re.search(rf"\b{part.id}\b", definition.sub("", other.source)) for other in rest):
        for other in rest:
            if found := definition.search(other.source):
                other.source = other.source.replace(found[0], "").strip()
                return found[0]
    return ""

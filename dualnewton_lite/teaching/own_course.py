"""A course as a folder: its `course.toml`, its notebooks, and the files that those name."""

import re
import shutil
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..course.lessons import full_name
from ..model.display import listing
from ..support.resources import folder as our_folder
from ..support.saving import PathLike
from .editions import parse_notebook

SETTINGS = "course.toml"
KEYS = ("title", "author", "lessons", "solutions")
NAMED = re.compile(r"""(?=["'(<]([^"'\n<>#()]{1,200})["')>#])""")  # in quotes, or as a link's target
CHECK = re.compile(r"""\bcheck\(\s*["']?(\d\d?\.\d{1,3}|[A-Za-z][\w -]*(?=["']))["']?\s*,\s*(\w*)""")
IMPORTED = re.compile(r"^\s*(?:from|import) (\w+)", re.MULTILINE)


@dataclass(frozen=True)
class Course:
    folder: Path
    title: str
    author: str
    lessons: dict[str, NotebookNode]  # by their files' names, in order
    solutions: frozenset[str]  # the lessons that show theirs
    is_ours: bool = False  # then its website has the manual too, and no warning is excused


def our_course() -> Course:
    """All our lessons, with their solutions."""
    lessons = {path.name: _read_notebook(path) for path in sorted(our_folder("notebooks").glob("*.ipynb"))}
    return Course(
        our_folder("notebooks"), "dualnewton-lite", "the dualnewton-lite authors", lessons, frozenset(lessons), True
    )


def read_course(folder: PathLike) -> Course:
    """The course in a folder. Whatever is wrong with its files is said now, in one line."""
    path = Path(folder, SETTINGS)
    if not path.is_file():
        raise FileNotFoundError(f"there is no {path}; `dualnewton adopt {folder}` makes one")
    try:
        settings = tomllib.loads(_text(path))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if unknown := [key for key in settings if key not in KEYS]:
        raise ValueError(f"{path}: unknown key {listing(unknown)}; the keys are {', '.join(KEYS)}")
    title, author = settings.get("title"), settings.get("author", "")
    if not (isinstance(title, str) and title.strip() and isinstance(author, str)):
        raise ValueError(f"{path}: it needs a title, and the title and the author are text in quotes")

    def files(key: str) -> list[str]:
        names = settings.get(key)
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise ValueError(f"{path}: {key} must be {'true, false or ' * (key != 'lessons')}a list of names in quotes")
        return [f"{name.removesuffix('.ipynb')}.ipynb" for name in names]

    lessons, present = files("lessons"), {each.name for each in path.parent.iterdir() if each.is_file()}
    if not lessons:
        raise ValueError(f"{path}: the list of lessons is empty")
    for file in lessons:
        if file not in present or lessons.count(file) > 1:
            raise ValueError(f"{path}: the lesson {file} {'is listed twice' if file in present else 'is missing'}")
    choice = settings.get("solutions", False)
    shown = lessons * choice if isinstance(choice, bool) else files("solutions")
    if strangers := [file for file in shown if file not in lessons]:
        raise ValueError(f"{path}: solutions lists {listing(strangers)}, which is not among the lessons")
    notebooks = {file: _read_notebook(path.parent / file) for file in lessons}
    return Course(path.parent, " ".join(title.split()), " ".join(author.split()), notebooks, frozenset(shown))


def _text(path: Path) -> str:
    """However an editor has saved it."""
    content = path.read_bytes()
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _read_notebook(path: Path) -> NotebookNode:
    try:
        if not parse_notebook(path.read_bytes())[0]:
            raise ValueError("it has no cells")
        stored = nbformat.convert(nbformat.reader.reads(_text(path)), 4)
        notebook = nbformat.v4.new_notebook(metadata=stored.metadata)
        notebook.cells = stored.cells
        for number, cell in enumerate(notebook.cells):
            cell.id, cell.source = f"cell-{number}", cell.source.replace("\r\n", "\n")
        nbformat.validate(notebook)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} cannot be read: {str(error).splitlines()[0][:200]}") from None
    return notebook


def checks(source: str) -> list[tuple[str, str]]:
    """The name and the answer's variable in each call of `check`, however it is written."""
    calls = []
    for name, variable in CHECK.findall(source):
        with suppress(ValueError):  # no exercise could have this name
            calls.append((full_name(name), variable))
    return calls


def companions(folder: Path, cells: list[NotebookNode]) -> list[str]:
    """The files of the folder that these cells name or import. No other leaves it, since it may hold marks or keys."""
    text, found = "\n".join(cell.source for cell in cells), list[str]()
    while new := [name for name in _named(folder, text) if name not in found]:
        found += new
        text = "\n".join(_text(folder / name) for name in new if name.endswith(".py"))
    return found


def copy_files(folder: Path, names: Iterable[str], target: Path) -> None:
    for name in names:
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(folder / name, target / name)


def _named(folder: Path, text: str) -> list[str]:
    names = {*NAMED.findall(text.replace("%20", " ")), *(f"{module}.py" for module in IMPORTED.findall(text))}
    parts = [Path(name) for name in names if not re.search(r"\.\.|^[/\\]|[:\0]|\.ipynb$|\.toml$", name)]
    parts = [part for part in parts if len(str(part).encode(errors="replace")) < 250]
    inner = [part for part in parts if (folder / part).is_dir()]  # as in Path("data") / "tolls.csv"
    places = {above / part for above in [Path(), *inner] for part in parts}
    return sorted(place.as_posix() for place in places if (folder / place).is_file())

"""A course and its slides as a static website, whose figures show scenes drawn in advance."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from html import escape, unescape
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote, unquote

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ..course.lessons import module_for_the_page
from ..explorer import bundle
from ..explorer.export import SITE_PARCELS
from ..support.outputs import WIDGET_VIEW
from ..support.resources import folder
from . import editions, runtime, site_exercises, worked
from .decks import write_decks
from .executing import FORMS, figures_of
from .own_course import Course, checks
from .prose import VERBATIM, literal, portable

MATHJAX = "sphinx-mathjax-offline"
NO_NEED_TO_RUN = "Every figure on this page works as it is. A large one has fewer stops than in the notebook."
FRONTEND = Path(__file__).parent / "frontend"
REWORDED = {
    r"(?m)^Choose \*\*Run ▸ Run All Cells\*\* to bring the figures to life\.": NO_NEED_TO_RUN,
    r"Replace each `\.\.\.` and run the cell with \*\*Shift\+Enter\*\*": "Type your answer, and press its button",
    r"(?m)^This notebook is a workbench too\. Below": "In [Jupyter](../index.md#with-python) this is a workbench. There",
}
PLUMBING = re.compile(r"^(?:import |from \S+ import |figures\.[A-Z]\w*\(|playground\b|plt\.show).*\n?", re.MULTILINE)
BLANKS = re.compile(r"^(?:[\w, ]+ = .*\.\.\..*|.*\bcheck\(.*)\n?", re.MULTILINE)
TITLE = re.compile(r"^# +(.+)", re.MULTILINE)
PICTURE = re.compile(VERBATIM + r'|!\[([^][]*)\]\(<?([^()"<>]+?)>?(?: "[^"]*")?\)')
ANCHOR = re.compile(VERBATIM + r"|(\]\((?:[^():#]*\.ipynb)?#)([^()\s]+)")
HIDDEN = shutil.ignore_patterns(".*", "__pycache__", "uploads")


def check_tools() -> None:
    if not all(map(find_spec, ["sphinx", "myst_nb", "sphinx_book_theme", MATHJAX, "sphinx_revealjs"])):
        raise ValueError("the website's tools are missing; in the project's folder, run pip install '.[site]'")


def write_site(course: Course, lessons: dict[str, NotebookNode], target: Path, draft: bool) -> list[str]:
    """Add `site` to a folder that has `notebooks`, and perhaps `notes.pdf`. Return Sphinx's warnings."""
    source, built = target / "source", target / "site"
    _gather(course, target / "notebooks", source)
    for scenes in {
        script for lesson in lessons.values() for each in figures_of(lesson) for script in each.glob("*.js")
    }:
        shutil.copy(scenes, source / SITE_PARCELS)
    runtime_bytes = _add_python(source)
    shown = dict(pair for lesson in lessons.values() for pair in _for_slides(lesson))
    decks = write_decks(built / "slides", shown, None if course.is_ours else course.title)
    pages = {file: _for_the_page(lesson, file, draft, runtime_bytes) for file, lesson in lessons.items()}
    for file, page in pages.items():
        nbformat.write(page, source / "notebooks" / file)
    shutil.copytree(target / "notebooks", built / "notebooks", ignore=shutil.ignore_patterns("*.ipynb", "*.md"))
    if has_notes := (target / "notes.pdf").exists():
        shutil.copy(target / "notes.pdf", built)
    _write_index(course, source, pages, decks, shown.get("figure: ByHand", ""), has_notes)
    return _typeset(source, built, target / "doctrees", strict=course.is_ours)


def _gather(course: Course, notebooks: Path, source: Path) -> None:
    """Lay the pages out as they are in the project, so that one set of links serves both."""
    shutil.copytree(Path(__file__).parent / "site_files", source, ignore=HIDDEN)
    shutil.copytree(notebooks, source / "notebooks")
    for name in ("docs", "data") * course.is_ours:
        shutil.copytree(folder(name), source / name, ignore=HIDDEN)
    about = {"title": course.title, "author": course.author, "is_ours": course.is_ours}
    (source / "course.json").write_text(json.dumps(about), encoding="utf-8")
    (source / "_static/figure.js").write_text(bundle.page_script(), encoding="utf-8")
    (source / "_static/figure.css").write_text(bundle.stylesheet(), encoding="utf-8")
    for name in ("exercise.js", "deck.js"):
        (source / "_static" / name).write_text(bundle.page_script(name, FRONTEND), encoding="utf-8")
    (source / SITE_PARCELS).mkdir()
    shutil.copytree(source / "notebooks", source / site_exercises.DOWNLOADS)

    reveal = next(_installed("sphinx_revealjs").rglob("dist/reveal.js")).parents[1]
    (source / "_static/reveal").mkdir()
    for name in ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE"):
        shutil.copy(reveal / name, source / "_static/reveal")

    # Of MathJax's 24 MB, the pages need one script and its fonts.
    mathjax, kept = _installed(MATHJAX) / "static/mathjax", source / "_static/mathjax"
    shutil.copytree(mathjax / "output/chtml/fonts", kept / "output/chtml/fonts")
    shutil.copy(mathjax / "tex-chtml-full.js", kept)


def _add_python(source: Path) -> int:
    """Return the size of the runtime for exercises in code, or 0 if the site must do without."""
    try:
        size = runtime.install(source / runtime.FOLDER)
    except runtime.Unavailable as reason:
        print(f"Building without Python in the page, since {reason}. Exercises in code will link to their notebooks.")
        return 0
    shutil.copy(FRONTEND / "worker.js", source / runtime.FOLDER)
    return size


def _installed(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent


def _write_index(
    course: Course, source: Path, pages: dict[str, NotebookNode], decks: dict[str, str], game: str, has_notes: bool
) -> None:
    def links(targets: dict[str, str], attribute: str = "") -> str:
        items = (f'<li><a href="{quote(url)}"{attribute}>{escape(text)}</a></li>' for url, text in targets.items())
        return f"<ul>{''.join(items)}</ul>"

    rows, labels = {}, dict[str, str]()
    for file, page in pages.items():
        text = "\n".join(cell.source for cell in page.cells if cell.cell_type == "markdown")
        rows[Path(file).stem] = unescape(TITLE.findall(text)[0]), re.findall(r'<form [^>]*data-exercise="(.*?)"', text)
        labels |= editions.labels(cell.source for cell in course.lessons[file].cells)
    files = [
        path.relative_to(source / "notebooks") for path in sorted((source / "notebooks").rglob("*")) if path.is_file()
    ]
    parts = {
        "title": literal(course.title),
        "author": literal(course.author),
        "figure": f"```{{raw}} html\n{game.replace(f'../{SITE_PARCELS}', SITE_PARCELS)}\n```",
        "notes": '<p>To read on paper: <a href="notes.pdf">the lecture notes, as one PDF</a>.</p>' * has_notes,
        "progress": site_exercises.progress_table(rows, labels),
        "slides": f"## Slides\n\n{links({f'slides/{name}.html': decks[name] for name in decks})}" * bool(decks),
        "downloads": links({f"{site_exercises.DOWNLOADS}/{f.as_posix()}": f.as_posix() for f in files}, " download"),
        "contents": "\n".join(f"notebooks/{f}" for f in [*pages, *(f.as_posix() for f in files if f.suffix == ".md")]),
    }
    index = (source / ("index.md" if course.is_ours else "own_index.md")).read_text(encoding="utf-8")
    (source / "index.md").write_text(re.sub(r"<!-- (\w+) -->", lambda part: parts[part[1]], index), encoding="utf-8")


def _for_the_page(notebook: NotebookNode, file: str, draft: bool, runtime_bytes: int) -> NotebookNode:
    """With forms for the exercises, and without what only makes sense beside a kernel."""
    cells, own = [], notebook.metadata.get(FORMS, {})
    worked.add_values(notebook.cells, skipping=own)
    if not any(cell.cell_type == "markdown" and TITLE.search(cell.source) for cell in notebook.cells):
        cells.append(new_markdown_cell(f"# {Path(file).stem}"))
    for cell in notebook.cells:
        if cell.cell_type != "code":
            cell.source = _prose(cell)
            cells.append(cell)
            continue
        names = [name for name, _ in checks(re.sub(r"(?m)^\s*#.*", "", cell.source))]
        forms = [own[name] if name in own else _form(name, cell.source, draft, runtime_bytes) for name in names]
        if names:  # a form replaces one of our cells, but a lecturer's may also set the scene
            cell.outputs = [output for output in cell.outputs if "image/png" in output.get("data", {})]
            cell.source = BLANKS.sub("", cell.source) * (names[0] in own) if all(forms) else cell.source
        for data in (output.get("data", {}) for output in cell.outputs):
            data.pop(WIDGET_VIEW, None)
        shown = what_teaches(cell.source)  # an empty cell would be dropped, and its figure with it
        cell.source, cell.metadata["tags"] = shown or "pass", [] if shown else ["remove-input"]
        cells.append(cell)
        for name, form in zip(names, forms):
            cells.append(
                new_markdown_cell(f"<div>{form or site_exercises.needs_the_notebook(name, file, name in own)}</div>")
            )
    return nbformat.v4.new_notebook(
        cells=cells, metadata={"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    )


def _prose(cell: NotebookNode) -> str:
    """Pictures become HTML, since Sphinx finds neither a pasted one nor one with a space in its name."""

    def picture(found: re.Match[str]) -> str:
        return f'<img alt="{escape(found[1])}" src="{escape(found[2])}">' if found[2] else found[0]

    def anchor(found: re.Match[str]) -> str:
        """Jupyter keeps a heading's capitals and punctuation in its anchor, and Sphinx does not."""
        return found[1] + re.sub(r"[^\w-]", "", unquote(found[2]).lower()) if found[1] else found[0]

    text = ANCHOR.sub(anchor, PICTURE.sub(picture, portable(cell.source)))
    for name, kinds in cell.get("attachments", {}).items():
        for kind, data in kinds.items():
            text = text.replace(f"attachment:{quote(name)}", f"data:{kind};base64,{''.join(data.split())}")
    for pattern, wording in REWORDED.items():
        text = re.sub(pattern, wording, text)
    return text


def _form(name: str, cell: str, draft: bool, runtime_bytes: int) -> str:
    """For one of our exercises; empty if it needs its notebook."""
    if site_exercises.is_checked_in_the_page(name):
        return site_exercises.form(name, draft=draft)
    can_run = runtime_bytes and module_for_the_page(name) and cell.count(f'check("{name}",') == 1
    return site_exercises.code_form(name, cell, runtime_bytes) if can_run else ""


def what_teaches(source: str) -> str:
    """A cell's code, without its imports and the calls that only make a figure."""
    return re.sub(r"\n{4,}", "\n\n\n", PLUMBING.sub("", source)).strip()


def _for_slides(notebook: NotebookNode) -> Iterator[tuple[str, str]]:
    """The figures and verdicts that a notebook has made, each under the line that places it on a slide."""
    for cell in notebook.cells:
        figure = re.search(r"figures\.(\w+\(.*\))$", cell.source)
        for output in cell.get("outputs", []):
            if figure and "data" in output:
                yield f"figure: {figure[1].removesuffix('()')}", output.data.get("text/html", "")
            for claim in re.finditer(r"(?m)^Claim ([A-Z])\b(.*)", output.get("text", "")):
                yield f"verdicts: {claim[1]}", f"<p><b>Claim {claim[1]}</b>{escape(claim[2])}</p>"


def _typeset(source: Path, built: Path, cache: Path, *, strict: bool = True) -> list[str]:
    command = [sys.executable, "-m", "sphinx", "-q", "-n", "--no-color", *["-W"] * strict, "-d", str(cache)]
    finished = subprocess.run([*command, source, built], capture_output=True, encoding="utf-8", errors="replace")
    complaints = finished.stderr.replace(str(source) + os.sep, "").strip()
    if finished.returncode:
        raise ValueError(f"Sphinx complained: {complaints}")
    return complaints.splitlines()

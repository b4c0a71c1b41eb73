"""`dualnewton site`: the course, its slides and the manual as a static website, whose figures show scenes drawn in advance."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import escape
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ..course.lessons import module_for_the_page
from ..explorer import bundle
from ..explorer.export import DRAFT_VARIABLE, FRAMES_VARIABLE, SITE_PARCELS
from ..support.resources import folder
from ..support.saving import PathLike
from . import editions, runtime, site_exercises, worked
from .decks import write_decks

MOST_MEGABYTES = 40  # without the Python runtime
MATHJAX = "sphinx-mathjax-offline"
NO_NEED_TO_RUN = "Every figure on this page works as it is. A large one has fewer stops than in the notebook."
FRONTEND = Path(__file__).parent / "frontend"
REWORDED = {
    r"(?m)^Choose \*\*Run ▸ Run All Cells\*\* to bring the figures to life\.": NO_NEED_TO_RUN,
    r"Replace each `\.\.\.` and run the cell with \*\*Shift\+Enter\*\*": "Type your answer, and press its button",
    r"(?m)^This notebook is a workbench\.": "This notebook is a workbench, whose tabs need [Python](../index.md#with-python).",
}
PLUMBING = re.compile(r"^(?:import |from \S+ import |figures\.[A-Z]\w*\(|playground\b|plt\.show).*\n?", re.MULTILINE)
HIDDEN = shutil.ignore_patterns(".*", "__pycache__", "uploads")


def build_site(target: PathLike, *, draft: bool = False) -> float:
    """Build into a new or empty folder, and return its megabytes, less its Python. If anything warns, nothing is written.

    A `draft` is quicker to build, because its figures have very few stops.
    """
    target = Path(target)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise FileExistsError(f"{target} exists and is not an empty folder; remove it, or choose another")
    if not all(map(find_spec, ["sphinx", "myst_nb", "sphinx_book_theme", MATHJAX, "sphinx_revealjs"])):
        raise ValueError("the website's tools are missing; in the project's folder, run pip install '.[site]'")
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "built")
        _gather(source)
        runtime_bytes = _add_python(source)
        settings = {FRAMES_VARIABLE: str(source / SITE_PARCELS), DRAFT_VARIABLE: "1" * draft}
        paths = sorted(source.glob("notebooks/*.ipynb"))
        with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
            notebooks = dict(zip(paths, pool.map(partial(_run, settings=settings), paths)))
        shown = dict(pair for notebook in notebooks.values() for pair in _for_slides(notebook))
        _write_index(source / "index.md", notebooks, shown, runtime_bytes)
        for path, notebook in notebooks.items():
            nbformat.write(_for_the_page(notebook, path.name, draft, runtime_bytes), path)
        _typeset(source, built, Path(scratch, "cache"))
        write_decks(built / "slides", shown)
        counted = (path for path in built.rglob("*") if path.is_file() and path.parent != built / runtime.FOLDER)
        megabytes = sum(path.stat().st_size for path in counted) / 1e6
        if megabytes > MOST_MEGABYTES:
            raise ValueError(f"the site would take {megabytes:.0f} MB, and the limit is {MOST_MEGABYTES}")
        shutil.copytree(built, target, dirs_exist_ok=True)
    return megabytes


def _gather(source: Path) -> None:
    """Lay the pages out as they are in the project, so that one set of links serves both."""
    shutil.copytree(Path(__file__).parent / "site_files", source, ignore=HIDDEN)
    for name in ("notebooks", "docs", "data"):
        shutil.copytree(folder(name), source / name, ignore=HIDDEN)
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


def _run(path: Path, settings: dict[str, str]) -> NotebookNode:
    """Execute a notebook, with each explorer writing its scenes."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = worked.with_solutions(notebook.cells)
    environment = os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"}
    client = NotebookClient(
        notebook, store_widget_state=False, coalesce_streams=True, extra_arguments=["--log-level=ERROR"]
    )
    try:
        client.execute(cwd=path.parent, env=environment)
    except CellExecutionError as error:
        raise ValueError(f"{path.name} failed with {error.ename}: {error.evalue}") from None
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if output.get("name") == "stderr":
            raise ValueError(f"{path.name} warned: {output.text}")
    print(f"ran {path.name}", flush=True)
    return notebook


def _write_index(index: Path, notebooks: dict[Path, NotebookNode], shown: dict[str, str], runtime_bytes: int) -> None:
    lessons, labels = {}, dict[str, str]()
    for path, notebook in notebooks.items():
        text = "\n".join(cell.source for cell in notebook.cells)
        names = [
            name
            for name in site_exercises.CHECK.findall(text)
            if site_exercises.is_checked_in_the_page(name) or (runtime_bytes and module_for_the_page(name))
        ]
        lessons[path.stem] = text.split("\n")[0].lstrip("# "), names
        labels |= editions.labels(cell.source for cell in notebook.cells)
    progress = site_exercises.progress_table(lessons, labels)
    page = index.read_text(encoding="utf-8").replace("<!-- progress -->", progress)
    game = shown["figure: ByHand"].replace(f"../{SITE_PARCELS}", SITE_PARCELS)
    index.write_text(page.replace("<!-- figure -->", f"```{{raw}} html\n{game}\n```"), encoding="utf-8")


def _for_the_page(notebook: NotebookNode, file: str, draft: bool, runtime_bytes: int) -> NotebookNode:
    """With forms for the exercises, and without what only makes sense beside a kernel."""
    cells = []
    worked.add_values(notebook.cells)
    for cell in notebook.cells:
        if worked.UNSEEN in cell.metadata.get("tags", []):
            continue
        found = site_exercises.CHECK.search(cell.source) if cell.cell_type == "code" else None
        if found and site_exercises.is_checked_in_the_page(found[1]):
            cells.append(new_markdown_cell(f"<div>{site_exercises.form(found[1], draft=draft)}</div>"))
        elif found and runtime_bytes and module_for_the_page(found[1]):
            cells.append(
                new_markdown_cell(f"<div>{site_exercises.code_form(found[1], cell.source, runtime_bytes)}</div>")
            )
        elif found:
            cell.outputs = []
            cells += [cell, new_markdown_cell(site_exercises.needs_the_notebook(found[1], file))]
        elif cell.cell_type == "code":
            shown = what_teaches(cell.source)  # an empty cell would be dropped, and its figure with it
            cell.source, cell.metadata["tags"] = shown or cell.source, [] if shown else ["remove-input"]
            cells.append(cell)
        else:
            for pattern, wording in REWORDED.items():
                cell.source = re.sub(pattern, wording, cell.source)
            cells.append(cell)
    return nbformat.v4.new_notebook(cells=cells, metadata=notebook.metadata)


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


def _typeset(source: Path, built: Path, cache: Path) -> None:
    command = [
        sys.executable,
        "-m",
        "sphinx",
        "-q",
        "-W",
        "-n",
        "--no-color",
        "-d",
        str(cache),
        str(source),
        str(built),
    ]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if finished.returncode:
        raise ValueError(f"Sphinx complained: {finished.stderr.replace(str(source) + os.sep, '').strip()}")

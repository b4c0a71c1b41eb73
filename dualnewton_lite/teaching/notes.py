"""Lecture notes as one PDF. Pandoc turns the lessons' Markdown and formulas into Typst, which needs no TeX."""

import base64
import json
import re
import subprocess
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from nbformat import NotebookNode

from .prose import literal, portable

_FILES = Path(__file__).parent / "notes_files"
_MARKDOWN = "ipynb+fenced_divs+bracketed_spans+raw_html-raw_attribute-raw_tex-auto_identifiers-gfm_auto_identifiers"
_FOLD = re.compile(r"<details[^>]*>\s*<summary[^>]*>(.*?)</summary>((?:(?!<details).)*?)</details>", re.DOTALL)
_EXERCISE = re.compile(r"^#+ (Exercise\b.*)", re.MULTILINE)
_FOR_THE_SCREEN = re.compile(r"^Choose \*\*Run ▸.*|^The exercises check themselves\..*", re.MULTILINE)
_PLUMBING = re.compile(
    r"^(?:(?:check|exercise|show)\(.*\)|(?:\w+\.)?[A-Z]\w+\((?!.*rows).*\)|playground\b.*|# after .*)$"
)
_UNFINISHED = re.compile(r"^Exercise [^:]+: not |\w first\.$")


def check_tools() -> None:
    if not all(map(find_spec, ["pypandoc", "typst"])):
        raise ValueError("the tools for the PDF are missing; in the project's folder, run pip install '.[notes]'")


def write_notes(path: Path, lessons: Mapping[str, NotebookNode], title: str, author: str, folder: Path) -> list[str]:
    """Typeset notebooks that have been run, by their files' names, and return what could not be typeset.

    Their folded hints and solutions go to the back. The pictures that they link to are looked for in `folder`.
    """
    import matplotlib as mpl
    import pypandoc
    import typst

    with TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch, body, back = Path(name), list[dict[str, object]](), list[str]()
        for file, notebook in lessons.items():
            body.append(_cell(f"[]{{.lesson file={json.dumps(file, ensure_ascii=False)}}}"))
            body += _pages(notebook, back)
        if back:
            heading = "Hints and solutions" if any("**Solution.**" in each for each in back) else "Hints"
            body += map(_cell, [f"# {heading}", *back])
        source = json.dumps({"cells": body, "metadata": {}, "nbformat": 4, "nbformat_minor": 4})
        command = [pypandoc.get_pandoc_path(), "-f", _MARKDOWN, "-t", "typst", "--wrap=none", "--extract-media=media"]
        command += ["--lua-filter", str(_FILES / "filter.lua"), "--resource-path", str(folder.resolve())]
        done = subprocess.run(command, input=source, capture_output=True, encoding="utf-8", cwd=scratch)
        if done.returncode:
            raise ValueError(f"the notes could not be converted: {' '.join(done.stderr.split())[:300]}")
        text = (_FILES / "style.typ").read_text(encoding="utf-8") + done.stdout
        (scratch / "notes.typ").write_text(text, encoding="utf-8")
        fonts, inputs = [str(Path(mpl.get_data_path(), "fonts", "ttf"))], {"title": title, "author": author}
        try:
            path.write_bytes(typst.compile(str(scratch / "notes.typ"), font_paths=fonts, sys_inputs=inputs))
        except RuntimeError as error:
            raise ValueError(f"the notes could not be typeset: {error}") from None
    return [" ".join(warning.split())[:200] for warning in done.stderr.split("[WARNING]")[1:]]


def _cell(markdown: str, attachments: object = None) -> dict[str, object]:
    """Each piece is a cell of its own, so that a slip in one cannot swallow the next."""
    return {"cell_type": "markdown", "metadata": {}, "source": markdown, "attachments": attachments or {}}


def _pages(notebook: NotebookNode, back: list[str]) -> Iterator[dict[str, object]]:
    exercise = ""

    def unfolded(fold: re.Match[str]) -> str:
        nonlocal exercise
        title, text = re.sub(r"</?\w+>", "", fold[1]).strip(), fold[2].strip()
        if title not in ("Hint", "Solution"):
            return f"\n\n::: fold\n\n**{title}**\n\n{text}\n\n:::\n\n"
        back.append(
            f"#### {exercise}\n\n" * bool(exercise) + f"**{title}.**" + ("\n\n" if text[:1] == "`" else " ") + text
        )
        exercise = ""
        return ""

    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            exercise = [exercise, *_EXERCISE.findall(cell.source)][-1]
            text = _FOR_THE_SCREEN.sub("", portable(cell.source))
            while _FOLD.search(text):
                text = _FOLD.sub(unfolded, text)
            text = re.sub(r'<small style="float:right[^>]*>\[(\w+)\]</small>', r"[\1]{.source}", text)
            yield _cell(text, cell.get("attachments"))
        elif cell.cell_type == "code":
            yield _cell(_code(cell.source))
            yield from map(_output, cell.get("outputs", []))


def _fenced(text: str, language: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence} {language}\n{text}\n{fence}" if text.strip() else ""


def _code(source: str) -> str:
    """What teaches: without the lines that only show a figure or check an answer, and the blanks for an answer."""
    lines = [
        line for line in source.splitlines() if not _PLUMBING.match(line) and not re.match(r"\w+ = \[?\.\.\.", line)
    ]
    if all(re.match(r"(?:import |from \S+ import |$)", line) for line in lines):
        return ""
    return _fenced("\n".join(lines).strip(), "python")


def _output(output: NotebookNode) -> dict[str, object]:
    data = output.get("data", {})
    text = output.get("text") or data.get("text/plain", "")
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if picture := data.get(kind):
            encoded = base64.b64encode(picture.encode()).decode() if "svg" in kind else "".join(picture.split())
            caption = "" if text.startswith("<") else literal(" ".join(text.split()))
            return _cell(f"::: still\n\n![](data:{kind};base64,{encoded})\n\n{caption}\n\n:::")
    if markdown := data.get("text/markdown") or data.get("text/latex"):
        return _cell(portable(markdown))
    if "<table" in data.get("text/html", ""):
        return _cell(_fenced(data["text/html"], "printed-html"))
    return _cell("" if _UNFINISHED.search(text.strip()) else _fenced(text.rstrip(), "printed"))

"""Slides for the teaching guide's plans, as reveal.js pages that show the website's own figures.

The files in `slides` are Markdown, with `---` between slides. A line `. . .` holds back what follows until the next
click, `figure: Water` places a lesson's figure, with its arguments if the lesson gives any, and `verdicts: DE` the lines that a
lesson has printed on those claims. All that comes after `Notes:` is for the speaker.
"""

import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

SOURCES = Path(__file__).parent / "slides"
PLACING = re.compile(r"^(?:figure|verdicts): .+$", re.MULTILINE)

# Each deck's title, and its sections. The single lecture follows notebook 00.
DECKS = {
    "one_lecture": (
        "Prices that balance a network",
        "water triangle game bound curvature uniqueness descent inexact experiment closing",
    ),
    "lecture_1": ("Lecture 1: Duality", "water problem assumptions game dual meaning"),
    "lecture_2": ("Lecture 2: Curvature and descent", "recall_dual curvature uniqueness cuts descent safeguards"),
    "lecture_3": (
        "Lecture 3: Inexactness and evidence",
        "recall_newton inexact tolerance conjugate_gradients direct evidence",
    ),
}


def write_decks(folder: Path, outputs: Mapping[str, str]) -> None:
    """`outputs` has the HTML for each figure's line, and for the verdict on each single claim."""
    folder.mkdir()
    page = Template((SOURCES / "deck.html").read_text(encoding="utf-8"))
    for name, (title, sections) in DECKS.items():
        text = "\n---\n".join((SOURCES / f"{section}.md").read_text(encoding="utf-8") for section in sections.split())
        slides = "\n".join(_slide(source, outputs) for source in text.split("\n---\n"))
        (folder / f"{name}.html").write_text(page.substitute(title=escape(title), slides=slides), encoding="utf-8")


def _slide(source: str, outputs: Mapping[str, str]) -> str:
    shown, _, notes = source.partition("\nNotes:")
    placed = PLACING.findall(shown)
    first, *later = map(_html, PLACING.sub("", shown).split("\n. . .\n"))
    kind = "dn-shows" if "\nfigure:" in shown else "dn-asks" if shown.lstrip().startswith("## Ask first") else ""
    body = first + "".join(f'<div class="fragment">{part}</div>' for part in later)
    body += "".join(f"<div data-prevent-swipe>{_placed(line, outputs)}</div>" for line in placed)
    return f'<section class="{kind}">{body}<aside class="notes">{_html(notes)}</aside></section>'


def _placed(line: str, outputs: Mapping[str, str]) -> str:
    kind, _, claims = line.partition(": ")
    return "".join(outputs[f"{kind}: {letter}"] for letter in claims) if kind == "verdicts" else outputs[line]


def _html(markdown: str) -> str:
    from markdown_it import MarkdownIt  # these two come with the website's tools
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def for_mathjax(formula: str, options: dict[str, bool]) -> str:
        return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(formula))

    return MarkdownIt().enable("table").use(dollarmath_plugin, renderer=for_mathjax).render(markdown)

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
HOMEWORK = re.compile(r"(?:\. \. \.\n\n)?\*\*(?:Homework|Next):\*\*.*\n")
SUBJECT = "Newton's method on the dual of a network flow"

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


def write_decks(folder: Path, outputs: Mapping[str, str], course: str | None = None) -> dict[str, str]:
    """`outputs` has the HTML for each figure's line, and for the verdict on each single claim. Return the decks' titles.

    A lecturer's `course`, given by its title, gets the sections whose figures it has, and sets its own homework.
    """
    folder.mkdir(parents=True)
    decks = {name: sections.split() for name, (_, sections) in DECKS.items()}
    if course:
        decks = {name: _supported(sections, outputs) for name, sections in decks.items()}
        story = decks["one_lecture"] * ("water" in decks.pop("one_lecture"))  # it follows notebook 00
        longer = {name: sections for name, sections in decks.items() if set(sections) - {*story, "recall_dual"}}
        decks = ({"one_lecture": story} if story else {}) | longer
    page = Template((SOURCES / "deck.html").read_text(encoding="utf-8"))
    for name, sections in decks.items():
        text = "\n---\n".join(map(_source, sections))
        text = HOMEWORK.sub("", text) if course else text
        slides = "\n".join(_slide(source, outputs) for source in text.split("\n---\n"))
        html = page.substitute(title=escape(DECKS[name][0]), course=escape(course or SUBJECT), slides=slides)
        (folder / f"{name}.html").write_text(html, encoding="utf-8")
    return {name: DECKS[name][0] for name in decks}


def _source(section: str) -> str:
    return (SOURCES / f"{section}.md").read_text(encoding="utf-8")


def _supported(sections: list[str], outputs: Mapping[str, str]) -> list[str]:
    """A section that places nothing leads up to the next one, and goes with it."""
    kept, stays = list[str](), True
    for section in reversed(sections):
        if lines := PLACING.findall(_source(section)):
            stays = all(key in outputs for line in lines for key in _keys(line))
        kept = [section] * stays + kept
    return kept


def _slide(source: str, outputs: Mapping[str, str]) -> str:
    shown, _, notes = source.partition("\nNotes:")
    placed = PLACING.findall(shown)
    first, *later = map(_html, PLACING.sub("", shown).split("\n. . .\n"))
    kind = "dn-shows" if "\nfigure:" in shown else "dn-asks" if shown.lstrip().startswith("## Ask first") else ""
    body = first + "".join(f'<div class="fragment">{part}</div>' for part in later)
    body += "".join(f"<div data-prevent-swipe>{''.join(outputs[key] for key in _keys(line))}</div>" for line in placed)
    return f'<section class="{kind}">{body}<aside class="notes">{_html(notes)}</aside></section>'


def _keys(line: str) -> list[str]:
    kind, _, claims = line.partition(": ")
    return [f"{kind}: {letter}" for letter in claims] if kind == "verdicts" else [line]


def _html(markdown: str) -> str:
    from markdown_it import MarkdownIt  # these two come with the website's tools
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def for_mathjax(formula: str, options: dict[str, bool]) -> str:
        return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(escape(formula))

    return MarkdownIt().enable("table").use(dollarmath_plugin, renderer=for_mathjax).render(markdown)

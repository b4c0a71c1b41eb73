"""An exercise's cell as a form that the page checks by itself, from a table of the exercise's own verdicts."""

import base64
import json
from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np

from ..course.lessons import OWN, find, module_for_the_page
from ..course.numbers import NAMES
from ..exercises import Exercise, Number, Option, Proof, Tuned
from ..exercises.kinds import slack
from ..exercises.proof import FILLER
from ..exercises.reading import PATTERNS
from ..exercises.verdict import overtime, verdict_for
from . import runtime

_NUMBERS = {name: number for number, name in NAMES.items()}
DOWNLOADS = "_static/notebooks"
SECONDS = 8  # for an answer in code: more than in a notebook, since a phone is slower


def is_checked_in_the_page(name: str) -> bool:
    return isinstance(find(name), Number | Option | Proof | Tuned)


def marking_scheme(exercise: Exercise, *, draft: bool = False) -> dict[str, Any]:
    """What marking.js needs: every message is written here, and the page only picks one."""

    def said(fault: str | None) -> str:
        return verdict_for("", fault).message

    scheme: dict[str, Any] = {"patterns": PATTERNS, "unreadable": said(exercise.fault(""))}
    if isinstance(exercise, Option):
        replies = {option: said(exercise.fault(option)) for option in exercise.options()}
        spelt = {word: replies[option] for word, option in exercise.spellings().items() if option in replies}
        return scheme | {"options": spelt | replies}
    if isinstance(exercise, Proof):
        needs = {
            letter: [[needed, said(exercise.lacking(letter, needed))] for needed in step.needs]
            for letter, step in exercise.steps.items()
        }
        rejected = {letter: said(exercise.rejected(letter)) for letter in exercise.false}
        proof = {"needs": needs, "rejected": rejected, "unfinished": said(exercise.unfinished()), "done": said(None)}
        return scheme | {"proof": proof | {"filler": FILLER}}
    if isinstance(exercise, Tuned):
        samples = [[value, said(exercise.fault(value))] for value in exercise.samples[:: 12 if draft else 1]]
        return scheme | {"limits": exercise.limits, "samples": samples}
    assert isinstance(exercise, Number)
    rules = [
        {"value": np.ravel(value).tolist(), "slack": np.ravel(slack(value, tol)).tolist(), "message": said(fault)}
        for value, tol, fault in exercise.rules()
    ]
    miscounted = said(exercise.miscounted("{count}"))
    return scheme | {"rules": rules, "otherwise": said(exercise.advice), "miscounted": miscounted}


def _identity(name: str) -> str:
    """The released number, if there is one, and the lasting name, under which a browser keeps the answer."""
    return f'data-name="{_NUMBERS.get(name, name)}" data-exercise="{NAMES.get(name, name)}"'


def own_forms() -> str:
    """In a lesson's kernel: as JSON, the form of each exercise that it has made, or nothing if a function judges."""
    return json.dumps({name: form(name) if is_checked_in_the_page(name) else "" for name in OWN})


def form(name: str, *, draft: bool = False) -> str:
    """A box for the answer, and a button for each option or step."""
    exercise = find(name)
    options = exercise.options() if isinstance(exercise, Option) and not exercise.otherwise else []
    size = np.size(exercise.right) if isinstance(exercise, Number) else 1
    hint = "or type it" if options else "a number or a fraction" if size == 1 else f"{size} numbers, with commas"
    buttons = "".join(f'<button type="button" value="{escape(word)}">{escape(word)}</button>' for word in options)
    hint = "a word" if isinstance(exercise, Option) and not options else hint
    if isinstance(exercise, Proof):
        hint = "tap the steps in order"
        buttons = "".join(
            f'<button type="button" data-step="{letter}" aria-label="step {letter}" aria-pressed="false">{letter}</button>'
            for letter in exercise.letters()
        )
    scheme = base64.b64encode(json.dumps(marking_scheme(exercise, draft=draft)).encode()).decode()  # not in plain sight
    return (
        f'<form class="dn-exercise tex2jax_ignore mathjax_ignore" {_identity(name)} data-scheme="{scheme}">{buttons}'
        f'<input type="text" aria-label="Your answer to exercise {name}" placeholder="{hint}" autocomplete="off" '
        'autocapitalize="off" spellcheck="false" enterkeyhint="go"><button type="submit">Check</button>'
        '<p role="status"></p></form>'
    )


def code_form(name: str, cell: str, runtime_bytes: int) -> str:
    """An editor that starts with the cell's code, less its call of `check`."""
    template, call = (part.strip() for part in cell.split(f'check("{name}",'))
    task = {"module": module_for_the_page(name), "name": NAMES.get(name, name), "variable": call.rstrip(")")}
    settings = {"folder": f"../{runtime.FOLDER}/", "numpy": runtime.NUMPY, "bytes": runtime_bytes, "seconds": SECONDS}
    settings["overtime"] = verdict_for("", overtime(SECONDS)).message
    code = escape(template).replace("\n", "&#10;")  # a blank line would end the HTML in Markdown
    return (
        f'<form class="dn-exercise tex2jax_ignore mathjax_ignore" {_identity(name)} '
        f'data-code="{escape(json.dumps({"task": task, "settings": settings}))}">'
        f'<textarea aria-label="Your Python for exercise {name}" aria-describedby="keys-{name}" wrap="off" '
        f'autocomplete="off" autocorrect="off" autocapitalize="off" spellcheck="false">{code}</textarea>'
        '<button type="submit">Run and check</button>'
        '<button type="button" data-shift="out" aria-label="Indent less">⇤</button>'
        '<button type="button" data-shift="in" aria-label="Indent more">⇥</button>'
        f'<small id="keys-{name}">NumPy is <code>np</code>. Tab indents, and Escape then Tab moves on.</small>'
        '<p role="status"></p><samp></samp></form>'
    )


def needs_the_notebook(name: str, notebook: str, is_own: bool = False) -> str:
    """What stands under an exercise that the page cannot check."""
    why = "A function judges this answer" if is_own else "This answer uses the package"
    why = "This site was built without its Python" if not is_own and module_for_the_page(name) else why
    return (
        f'<p class="dn-exercise" {_identity(name)}>{why}, so checking it needs the notebook: '
        f'<a href="../{DOWNLOADS}/{quote(notebook)}" download>download {escape(notebook)}</a>, and '
        '<a href="../index.html#with-python">run it</a>.</p>'
    )


def progress_table(lessons: dict[str, tuple[str, list[str]]], labels: dict[str, str] | None = None) -> str:
    """A row for each page, from its title and the exercises that it checks. exercise.js fills it in."""
    rows = "".join(
        f'<tr data-exercises="{" ".join(names)}">'
        f'<td><a href="notebooks/{quote(page)}.html">{escape(title)}</a></td>'
        '<td><progress aria-label="exercises done"></progress></td><td></td></tr>'
        for page, (title, names) in lessons.items()
    )
    numbers, shown = (escape(json.dumps(table)) for table in (_NUMBERS, labels or {}))
    return (
        f'<div class="dn-progress" data-numbers="{numbers}" data-labels="{shown}"><table>{rows}</table>'
        '<p hidden></p><button type="button">Forget my answers</button></div>'
    )

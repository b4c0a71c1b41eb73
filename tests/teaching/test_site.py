import json
import re
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from itertools import permutations, product
from pathlib import Path

import nbformat
import numpy as np
import pytest
from gestures import assert_answers_to_the_hand
from helpers import NOTEBOOKS, ROOT, skip_or_fail
from legibility import (
    OVERFLOWING_AFTER_BUTTONS,
    assert_legible_on_a_phone,
    assert_search_shows_and_opens_the_passage,
    assert_the_speaker_leads_the_audience,
)
from solutions import SOLUTIONS

from dualnewton_lite.cli import main
from dualnewton_lite.course.lessons import check, find, module_for_the_page
from dualnewton_lite.exercises import Number, Option, Proof
from dualnewton_lite.explorer import bundle
from dualnewton_lite.teaching import pages, runtime, site_exercises
from dualnewton_lite.teaching.decks import DECKS
from dualnewton_lite.teaching.site_exercises import is_checked_in_the_page

WIDTHS = {"desktop": 1300, "phone": 375}
SLIDES = """Reveal.getSlides().map((slide, i) => {
    Reveal.slide(i);
    const bottom = Math.max(...[...slide.children].map((part) => part.getBoundingClientRect().bottom));
    return {bottom, text: slide.innerText, notes: Reveal.getSlideNotes(), shows: !!slide.querySelector("figure")};
})"""
AXE = ROOT / "node_modules/axe-core/axe.min.js"
VIOLATIONS = """async () => {
    const found = [], runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
    document.head.insertAdjacentHTML("beforeend", "<style>* { transition: none !important; }</style>");
    for (const theme of ["dark", "light"]) {
        document.documentElement.dataset.theme = theme;
        const rules = theme === "dark" ? ["color-contrast", "link-in-text-block"] : runOnly;  // only colours differ
        const exclude = [".dn-picture > svg > g", "mjx-math"];  // the insides of pictures, which take minutes
        const {violations} = await axe.run({exclude}, {runOnly: rules, resultTypes: ["violations"]});
        found.push(...violations.map(({id, nodes}) => `${theme} ${id}: ${nodes[0].html.slice(0, 200)}`));
    }
    return found;
}"""
SMALL_LABELS = """[...document.querySelectorAll(".dn-picture text")].filter((text) => {
    const sizes = [text, ...text.children].map((part) => parseFloat(getComputedStyle(part).fontSize));
    const {a, b} = text.getScreenCTM() ?? {};
    return text.getClientRects().length && Math.max(...sizes.slice(text.children.length ? 1 : 0)) * Math.hypot(a, b) < 10;
}).map((text) => `${text.closest("figure").dataset.name}: ${text.textContent}`)"""
WITH_NUMPY_ALONE = """
import importlib, json, os, sys
sys.modules.update(dict.fromkeys(["scipy", "networkx", "matplotlib", "ipywidgets", "tqdm", "cloudpickle"]))
from dualnewton_lite.exercises import in_page
assert in_page.__file__.startswith(os.getcwd())
tasks = json.loads(sys.argv[1])
for number, (module, name, source, variable) in enumerate(tasks):
    earlier = [task[2] for task in tasks[:number]]
    print(in_page.check_source(importlib.import_module(module).EXERCISES[name], source, variable, earlier)[0])
"""
TYPE_IN = """typed => typed.map(([name, text]) => {
    const form = document.querySelector(`form[data-exercise="${name}"]`);
    form.querySelector("input").value = text;
    form.requestSubmit();
    return form.querySelector("[role=status]").textContent;
})"""


@pytest.fixture
def sphinx():
    if find_spec("myst_nb") is None:
        skip_or_fail("the website's tools are not installed: pip install -e '.[site]'")


@pytest.fixture
def served(tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}/"
    server.shutdown()


@pytest.mark.timeout(1200)
def test_the_whole_site_works_in_a_browser_on_its_own(sphinx, browser, served, tmp_path):
    assert main(["site", str(tmp_path / "course"), "--draft"]) == 0
    for width in WIDTHS.values():
        page, asked, faults = (
            browser.new_page(viewport={"width": width, "height": 800}, reduced_motion="reduce"),
            [],
            [],
        )
        page.on("request", lambda request, asked=asked: asked.append(request.url))
        page.on("response", lambda response, faults=faults: response.status < 400 or faults.append(response.url))
        page.on("pageerror", faults.append)
        for notebook in NOTEBOOKS:
            page.mouse.move(0, 0)  # resting on a figure, it would fetch scenes ahead
            page.goto("about:blank")
            asked.clear()
            page.goto(f"{served}course/notebooks/{notebook.stem}.html")
            page.evaluate("MathJax.startup.promise.then(() => null)")
            assert page.locator("mjx-container").count() and not page.locator("mjx-merror").count()
            assert "$" not in page.inner_text("article") and page.locator("details").count()
            assert not page.locator("article details[open]").count()
            assert page.evaluate("document.documentElement.scrollWidth") <= width, notebook.stem
            assert not re.search(r"\d\d\.\d+ first", " ".join(page.locator(".output").all_inner_texts()))
            assert not any("/scenes/" in url or "/python/" in url for url in asked)
            if width < 500:
                assert page.evaluate(SMALL_LABELS) == [], notebook.stem
                assert violations(page) == [], notebook.stem
            figures = page.locator("figure.dn-figure").all()
            assert figures
            for figure in figures if width > 500 else figures[:1]:
                assert_answers_to_the_hand(figure)
            if width < 500:
                assert_legible_on_a_phone(page)
            assert [url for url in asked if not url.startswith((served, "data:", "blob:"))] == []

        page.evaluate("document.documentElement.dataset.theme = 'dark'")
        card = page.locator(".text_html:has(.dn-figure)").first
        assert card.evaluate("card => getComputedStyle(card).backgroundColor") == "rgba(0, 0, 0, 0)"
        page.goto(f"{served}course/search.html?q=Braess")
        page.locator("#search-results a[href*='09_real_networks']").first.wait_for()
        assert_search_shows_and_opens_the_passage(page, f"{served}course/")
        assert [fault for fault in faults if "favicon" not in str(fault)] == []
    assert_answers_are_checked_and_kept(page, f"{served}course/")
    assert_code_runs_in_the_page(page, f"{served}course/", asked)
    for path in (tmp_path / "course").rglob("*.html"):
        if path.parent.name in ("course", "docs", "data"):
            page.goto(served + path.relative_to(tmp_path).as_posix())
            assert violations(page) == [], path.name
    for deck in DECKS:
        assert_a_deck_works_from_disk(browser, (tmp_path / f"course/slides/{deck}.html").as_uri())


def assert_answers_are_checked_and_kept(page, address):
    page.goto(f"{address}notebooks/02_deriving_the_dual.html")
    assert "import " not in page.inner_text("article") and "figures." not in page.inner_text("article")
    assert "def q_and_gradient" in page.inner_text("article")
    form = page.locator('form.dn-exercise[data-name="02.5"]')
    for typed, words in [("2/5", "correct"), ("0.6", "not yet. That would be the cost of delivering to C")]:
        form.locator("input").fill(typed)
        form.locator("input").press("Enter")
        assert words in form.get_by_role("status").inner_text()
    page.get_by_role("button", name="lower").click()
    proof = page.locator('form.dn-exercise[data-exercise="weak-duality-proof"]')
    for letter in "bdefc":
        proof.get_by_role("button", name=f"step {letter}").click()
    for name in ("step d", "step a", "Check"):  # by keyboard; the first takes its step out again
        proof.get_by_role("button", name=name).press("Enter")
    assert "correct" in proof.get_by_role("status").inner_text()
    page.reload()
    assert proof.locator("[aria-pressed=true]").count() == 5
    assert "not yet" in form.get_by_role("status").inner_text()
    assert page.locator("h3.dn-done").count() == 3
    page.goto(f"{address}index.html")
    assert_answers_to_the_hand(page.locator("figure.dn-figure"))
    assert page.request.get(page.get_by_text("as one PDF").evaluate("link => link.href")).body().startswith(b"%PDF")
    assert "3 of 6" in page.locator(".dn-progress tr", has=page.locator("[href*='02_']")).inner_text()


def violations(page):
    """What axe-core finds against WCAG 2.2 AA, in both themes."""
    if not AXE.exists():
        skip_or_fail("axe-core is missing: npm install")
    page.add_script_tag(path=AXE)
    return page.evaluate(VIOLATIONS)


def assert_code_runs_in_the_page(page, address, asked):
    page.goto(f"{address}notebooks/05_descent.html")
    link = page.locator('[data-exercise="dual-function"] a[download]').evaluate("link => link.href")
    assert page.request.get(link).json()["cells"]
    page.goto(f"{address}notebooks/06_inexact_cg.html")

    def verdict(name, code=None):
        form = page.locator(f'form[data-code][data-exercise="{name}"]')
        if code:
            form.get_by_role("textbox").fill(code)
        form.locator("button[type=submit]").click()
        page.wait_for_function("form => form.ariaBusy === 'false'", arg=form.element_handle(), timeout=180_000)
        return form.get_by_role("status").inner_text()

    assert "not attempted" in verdict("first-cg-step")
    box = page.locator('[data-exercise="first-cg-step"] textarea')
    box.fill("")
    box.press_sequentially("def first_step(Q, g):\nif True:\nx = 1\n")
    box.press("Shift+Tab")
    box.press_sequentially("return y")
    assert box.input_value() == "def first_step(Q, g):\n    if True:\n        x = 1\n    return y"
    assert "line 4, in first_step: return y" in verdict("first-cg-step")
    assert "was stopped" in verdict("laplacian-product", "while True:\n    pass")
    assert [verdict(name, SOLUTIONS[name][0]) for name in ("cg-step", "cg-loop")] == [
        f"Exercise {name}: correct." for name in ("cg-step", "cg-loop")
    ]
    page.locator('[data-exercise="cg-loop"] textarea').press("x")
    assert not page.locator('[data-exercise="cg-loop"]').get_by_role("status").inner_text()
    page.reload()
    assert box.input_value().endswith("return y") and page.locator("h3.dn-done").count() == 2
    assert [url for url in asked if not url.startswith((address, "data:", "blob:"))] == []


def test_every_code_exercise_of_the_page_needs_only_numpy_and_the_shipped_checks(tmp_path):
    runtime.write_checks(tmp_path / "checks.zip")
    zipfile.ZipFile(tmp_path / "checks.zip").extractall(tmp_path)
    tasks = [[module_for_the_page(name), name, *SOLUTIONS[name]] for name in SOLUTIONS if module_for_the_page(name)]
    ran = subprocess.run([sys.executable, "-c", WITH_NUMPY_ALONE, json.dumps(tasks)], cwd=tmp_path, capture_output=True)
    assert len(tasks) >= 20 and ran.stdout.split() == [b"correct."] * len(tasks), ran.stderr


@pytest.mark.parametrize("failure, words", [(1, "could not be downloaded"), (0, "pinned hash")])
def test_the_site_does_without_a_runtime_that_it_cannot_trust(failure, words, tmp_path, monkeypatch, capsys):
    def fetch(folder):
        Path(folder, runtime.PYODIDE).write_bytes(b"something else")
        return subprocess.CompletedProcess([], failure)

    monkeypatch.setenv(runtime.CACHE_VARIABLE, str(tmp_path / "cache"))
    monkeypatch.setattr(runtime, "_from_npm", fetch)
    assert pages._add_python(tmp_path) == 0 and words in capsys.readouterr().out and not list(tmp_path.iterdir())
    page = pages._for_the_page(nbformat.read(NOTEBOOKS[2], 4), NOTEBOOKS[2].name, True, 0)
    assert "built without its Python" in nbformat.writes(page)


def assert_a_deck_works_from_disk(browser, address):
    page, faults = browser.new_page(viewport={"width": 1280, "height": 720}, reduced_motion="reduce"), []
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or faults.append(request.url)
    )
    page.on("pageerror", lambda error: faults.append(error))
    page.goto(address)
    page.wait_for_function("Reveal.isReady()")
    slides = page.evaluate(SLIDES)
    assert [slide for slide in slides if slide["bottom"] > 720 or not slide["notes"] or "$" in slide["text"]] == []
    assert page.locator(".fragment mjx-container").count() and not page.locator("mjx-merror").count()

    first = next(i for i, slide in enumerate(slides) if slide["shows"])
    assert slides[first - 1]["text"].startswith("Ask first")
    page.evaluate(f"Reveal.slide({first})")
    assert_answers_to_the_hand(page.locator("section.present figure"))
    for key, reached in [("ArrowRight", first), ("PageDown", first + 1)]:
        page.locator("section.present [data-handle]").first.press(key)
        assert page.evaluate("Reveal.getIndices().h") == reached
    page.evaluate(f"Reveal.slide({first})")
    assert_the_speaker_leads_the_audience(page)
    page.locator("section.present input[type=range]").first.click()
    page.keyboard.press("Space")
    assert page.evaluate("Reveal.getIndices().h") == first + 1
    assert page.evaluate(OVERFLOWING_AFTER_BUTTONS) == []

    page.goto(f"{address}?print-pdf")
    page.locator(".pdf-page").first.wait_for()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == len(slides) and not faults
    page.close()


def texts_for(exercise):
    """What a reader might type: right, wrong, nearly right and unreadable."""
    yield from (
        "banana",
        "1/0",
        "2²",
        "1 2 3",
        "1 2 3 4 5",
        "<b>",
        "constructor",
        "0",
        "1",
        "(two)",
        "∞",
        "½",
        "20 %",
        "-",
        "1e999",
    )
    if isinstance(exercise, Option):
        yield from (f" Option ({word.upper()}). " for word in exercise.options())
        yield from (*exercise.synonyms, "step 2", "Step2", "the second step", "Assumption 2 fails", "three")
    elif isinstance(exercise, Proof):
        yield from (", ".join(order) for order in permutations(exercise.steps))
        yield from (*exercise.letters(), exercise.letters().upper(), "b b", "b, e, f, c and a", "step b, then e")
    elif isinstance(exercise, Number):
        for rule, factor in product(exercise.rules(), [1, 1.004, 1.02, 1.5]):
            values = [f"{x * factor:.9g}" for x in np.ravel(rule.value)]
            yield from (
                ",".join(values),
                f"[{', '.join(values)}]",
                "; ".join(values).replace(".", ",").replace("-", "−"),
            )
        yield from ("13,809", "13 809", "1,639", "1/6", "3/2, -3/2")


def test_the_page_says_what_the_notebook_says(browser):
    names = list(SOLUTIONS)
    typed = [(name, text) for name in filter(is_checked_in_the_page, names) for text in texts_for(find(name))]
    typed = [(name, text) for name, text in typed if name != "best-tolerance" or text not in ("½", "20 %")]
    typed += [("best-tolerance", repr(eta)) for eta in find("best-tolerance").samples[::12]]
    forms = "".join(site_exercises.form(name, draft=True) for name in dict(typed))
    page = browser.new_page()
    page.set_content(f"{forms}<script>{bundle.page_script('exercise.js', pages.FRONTEND)}</script>")
    assert len(dict(typed)) > 35 and dict(zip(typed, page.evaluate(TYPE_IN, typed))) == {
        (name, text): repr(check(name, text)) for name, text in typed
    }


def test_a_dead_link_fails_the_build(sphinx, tmp_path):
    (tmp_path / "conf.py").write_text('extensions = ["myst_nb"]')
    (tmp_path / "index.md").write_text("# Title\n\n[gone](gone.md)")
    with pytest.raises(ValueError, match="gone.md"):
        pages._typeset(tmp_path, tmp_path / "built", tmp_path / "cache")


def test_a_folder_in_use_is_left_alone(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["site", str(tmp_path)]) == 2
    assert "not an empty folder" in capsys.readouterr().err and (tmp_path / "index.html").read_text() == "mine"

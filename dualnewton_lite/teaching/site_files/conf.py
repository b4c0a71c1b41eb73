"""Sphinx's settings for the website."""

import json
from html import escape
from pathlib import Path

from sphinx.application import Sphinx

_course = json.loads(Path("course.json").read_text(encoding="utf-8"))
project = html_title = escape(_course["title"])  # the theme takes these for HTML
author = escape(_course["author"])
copyright = "2026, under the MIT licence" if _course["is_ours"] else ""

extensions = ["myst_nb"]
exclude_patterns = ["_static", "own_index.md"]
suppress_warnings = [] if _course["is_ours"] else ["myst.header"]  # a lecturer may skip a level of headings
nb_execution_mode = "off"  # the notebooks have been run already
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
mathjax_path = "mathjax/tex-chtml-full.js"
mathjax3_config = {"options": {"enableMenu": False}}  # the menu would fetch more scripts

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "back_to_top_button": False,  # on a phone it would cover a figure's controls
    "navbar_persistent": [],  # the side bar has a search box already
    "pygments_light_style": "a11y-high-contrast-light",
    "pygments_dark_style": "a11y-high-contrast-dark",
}
html_static_path = ["_static"]
html_css_files = ["figure.css", "site.css"]
html_js_files = ["figure.js", ("exercise.js", {} if _course["is_ours"] else {"data-own-course": "yes"})]
html_copy_source = False


def setup(app: Sphinx) -> None:
    """Search results quote formulas, so their page needs MathJax too."""
    app.connect("html-page-context", _typeset_search, priority=400)


def _typeset_search(app: Sphinx, page: str, template: str, context: dict[str, object], tree: object) -> None:
    if page == "search":
        context["has_maths_elements"] = True

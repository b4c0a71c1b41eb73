"""Sphinx's settings for the website."""

import json
from pathlib import Path

from docutils import nodes
from markupsafe import escape
from sphinx.application import Sphinx

_course = json.loads(Path("course.json").read_text(encoding="utf-8"))
project = html_title = str(escape(_course["title"]))  # the theme takes these for HTML
author = str(escape(_course["author"]))
html_context = {"docstitle": escape(_course["title"])}  # marked as HTML, or a tab's title is escaped twice
copyright = "2026, under the MIT licence" if _course["is_ours"] else ""

extensions = ["myst_nb"]
exclude_patterns = ["_static", "own_index.md"]
if _course["is_ours"]:
    extensions += ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]
    autodoc_typehints, autodoc_member_order, default_role = "none", "bysource", "literal"
    napoleon_use_rtype = napoleon_use_param = add_module_names = False
    napoleon_custom_sections = [("Attributes", "params_style")]
else:
    exclude_patterns += ["reference.md"]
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
    app.connect("html-page-context", _typeset_search, priority=400)
    app.connect("doctree-read", _leave_formulas_alone)


def _leave_formulas_alone(app: Sphinx, tree: nodes.document) -> None:
    """Sphinx would put a formula of several rows into `split`, which allows neither `align` nor a tag."""
    for formula in tree.findall(nodes.math_block):
        if "\\begin" in formula.astext():
            formula["no-wrap"], formula[:] = True, [nodes.Text(rf"\[{formula.astext()}\]")]


def _typeset_search(app: Sphinx, page: str, template: str, context: dict[str, object], tree: object) -> None:
    """Search results quote formulas, so their page needs MathJax too."""
    if page == "search":
        context["has_maths_elements"] = True

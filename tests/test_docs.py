import doctest
import re

import pytest
from helpers import NOTEBOOKS, ROOT

import dualnewton_lite as dn

PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_every_link_leads_somewhere():
    links = [
        page.parent / target
        for page in PAGES + NOTEBOOKS
        for target in re.findall(r"\]\((?!http)([\w./]+)[#)]", page.read_text("utf-8"))
    ]
    assert len(links) > 40 and [link for link in links if not link.exists()] == []


def test_every_public_name_is_documented():
    page = (ROOT / "docs/interface.md").read_text("utf-8")
    assert [name for name in dn.__all__ if f"dn.{name}" not in page] == []

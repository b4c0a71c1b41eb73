import doctest
import inspect
import re

import numpy as np
import pytest
from hatchling.metadata.core import ProjectMetadata
from hatchling.plugin.manager import PluginManager
from helpers import NOTEBOOKS, ROOT
from matplotlib import pyplot

import dualnewton_lite as dn
from dualnewton_lite.cli import main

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


PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (dn, dn.experiments, dn.course)
    for name in module.__all__
}


def sections(text):
    return dict(re.findall(r"(?ms)^(\w[\w ]*)\n-{3,}\n(.*?)(?=^\w[\w ]*\n-{3,}$|\Z)", text))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_and_its_examples_run(name, tmp_path, monkeypatch):
    thing = PUBLIC[name]
    parts = sections(inspect.getdoc(thing))
    assert "Examples" in parts
    assert f":: {name}\n" in (ROOT / "dualnewton_lite/teaching/site_files/reference.md").read_text("utf-8")
    if "Attributes" not in parts and thing is not dn.ConvergenceWarning:
        listed = [line.partition(" : ")[0] for line in parts["Parameters"].splitlines() if line[:1].strip()]
        assert set(re.findall(r"\w+", " ".join(listed))) == set(inspect.signature(thing).parameters)
    if inspect.isfunction(thing) and inspect.signature(thing).return_annotation is not None:
        assert "Returns" in parts

    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for example in doctest.DocTestFinder().find(thing, name, module=False, globs={"dn": dn, "np": np}):
        runner.run(example)
    pyplot.close("all")
    assert runner.tries and not runner.failures


def test_the_version_has_one_source(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"dualnewton {dn.__version__}\n"
    assert ProjectMetadata(str(ROOT), PluginManager()).version == dn.__version__

import os

import pytest
from helpers import CHROMIUM, skip_or_fail
from hypothesis import Phase, settings
from jupyter_session import running_lab

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, phases=[Phase.generate]
)  # a smaller seed is no simpler
settings.load_profile("seeded")

# The tests run side by side, and so do the kernels that they start.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    """The address of a running JupyterLab, and the folder that it serves."""
    folder = tmp_path_factory.mktemp("lab")
    with running_lab(folder) as address:
        yield address, folder / "course"


@pytest.fixture(autouse=True)
def playground_starts_afresh(tmp_path, monkeypatch):
    monkeypatch.setattr("dualnewton_lite.course.playground.drafts.FOLDER", tmp_path / ".playground")


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    if CHROMIUM is None:
        skip_or_fail("no Chromium on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM)
        yield chromium
        chromium.close()


def pytest_collection_modifyitems(items):
    """The website's test is by far the longest, so it starts first and the others run beside it."""
    items.sort(key=lambda item: "whole_site" not in item.name)

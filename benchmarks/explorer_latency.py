"""Time from key to picture in JupyterLab and Chromium: an explorer beside `interact` drawing the same figure."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from jupyter_session import run_all, running_lab

EXPLORER = "from dualnewton_lite.course.figures.start_here import Water\nWater()"
INTERACT = """
import matplotlib.pyplot as plt
from ipywidgets import SelectionSlider, interact
from dualnewton_lite.course.style import styled

water = Water()

@interact(demand=SelectionSlider(options=water.values("demand"), value=1.0))
def redraw(demand):
    with styled():
        figure = plt.figure(figsize=water.size, layout="constrained")
        water.frame(figure)
        figure.suptitle(water.draw(water.data(demand=demand), demand))
        plt.show()
"""
# Resolves, with the milliseconds since the key went down, when a new image has loaded.
STOPWATCH = """area => { window.lag = new Promise(resolve => {
    let pressed;
    document.addEventListener("keydown", () => pressed = performance.now(), {once: true, capture: true});
    area.addEventListener("load", () => resolve(performance.now() - pressed), {once: true, capture: true});
}); }"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name, running_lab(Path(name)) as address, sync_playwright() as playwright:
        cells = [nbformat.v4.new_code_cell(source) for source in (EXPLORER, INTERACT)]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), Path(name) / "course" / "race.ipynb")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        medians = []
        with run_all(browser, address, "race.ipynb") as page:
            for area in page.locator(".jp-Cell-outputArea").all():
                area.locator("img").wait_for()
                lags = []
                for key in ["ArrowRight"] * 10 + ["ArrowLeft"] * 10:
                    page.wait_for_timeout(400)
                    area.evaluate(STOPWATCH)
                    area.locator(".noUi-handle").press(key)
                    lags.append(page.evaluate("window.lag"))
                medians.append(statistics.median(lags))
    print(f"explorer {medians[0]:.0f} ms, interact {medians[1]:.0f} ms: {medians[1] / medians[0]:.1f} times faster")


if __name__ == "__main__":
    main()

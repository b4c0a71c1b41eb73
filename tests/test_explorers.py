import importlib
import inspect
import pkgutil

import numpy as np
import pytest
from PIL import Image

import dualnewton_lite as dn
from dualnewton_lite.course import figures, projector
from dualnewton_lite.course.controls import Player, Slider
from dualnewton_lite.course.explorer import Explorer
from dualnewton_lite.course.figures.inexact_cg import Spreading, Tolerance
from dualnewton_lite.course.layout import arc_paths

MODULES = [importlib.import_module(m.name) for m in pkgutil.iter_modules(figures.__path__, figures.__name__ + ".")]
EXPLORERS = [
    kind
    for module in MODULES
    for _, kind in inspect.getmembers(module, inspect.isclass)
    if issubclass(kind, Explorer) and kind.__module__ == module.__name__ and hasattr(kind, "draw")
]


class Line(Explorer):
    """A line."""

    controls = {"rise": Slider("rise", [0, 1, 2, 3], 1)}

    def frame(self, figure):
        self.axes = figure.subplots()

    def draw(self, _, rise):
        self.axes.plot([0, 1], [0, rise / 2], color="black")
        if rise == 3:
            raise ValueError("<too steep>")
        return ""


@pytest.mark.parametrize("kind", EXPLORERS, ids=lambda kind: kind.__name__)
def test_every_explorer_draws_at_the_extremes_of_every_control(kind):
    explorer = kind()
    first = explorer.render()
    assert explorer.description and first.caption
    for name, control in explorer.controls.items():
        values = explorer.values(name)
        tried = [values[0], values[-1]] if isinstance(control, Slider | Player) else values
        pictures = [explorer.render(**{name: value}) for value in tried]
        assert len({picture.image.tobytes() for picture in pictures}) > 1, f"{name} changes nothing"
        assert all(picture.caption.count("\n") <= 1 for picture in pictures), "the caption overflows"
    assert explorer.render().image.tobytes() == first.image.tobytes()


def test_a_slider_can_return_to_a_stop_whose_value_is_none():
    explorer = Tolerance()
    slider = explorer.live.inputs["cap"]
    for index, cap in [(3, 10), (len(slider.options) - 1, None)]:
        slider.set_state({"index": index})  # as the browser does
        assert explorer.settings["cap"] == cap and slider.index == index


def test_an_error_is_shown_and_the_next_move_recovers():
    live = Line().live
    live.inputs["rise"].value = 2
    before = live.image.value
    live.inputs["rise"].value = 3
    assert "&lt;too steep&gt;" in live.status.value
    live.inputs["rise"].value = 2
    assert live.status.value == "" and live.image.value == before


def test_a_move_says_that_it_is_working():
    live, said = Line().live, []
    live.status.observe(lambda change: said.append(change["new"]), "value")
    live.inputs["rise"].value = 2
    assert "Working" in said[0] and said[-1] == ""


def test_a_pinned_run_stays_for_comparison():
    explorer = Tolerance(shape=(5, 6))
    explorer.live.buttons["Pin this run"].click()
    explorer.live.inputs["cg_tol"].value = 0.5
    assert "Pinned (5 × 6 quadratic, η 0.1)" in explorer.render().caption


def test_animations_are_saved_and_never_overwrite(tmp_path):
    explorer = Spreading()
    explorer.save(tmp_path / "cg.gif")
    with Image.open(tmp_path / "cg.gif") as gif:
        assert gif.n_frames == len(explorer.values("step"))
    with pytest.raises(FileExistsError):
        explorer.save(tmp_path / "cg.gif")


def test_a_saved_page_plays_by_itself(tmp_path, browser):
    Spreading().save(tmp_path / "cg.html")
    page = browser.new_page()
    page.goto((tmp_path / "cg.html").as_uri())
    before = page.get_attribute("img", "src")
    page.click("button")
    assert before != page.get_attribute("img", "src") and before.startswith("data:image/png")


def test_the_projector_setting_enlarges_figures(monkeypatch):
    monkeypatch.setenv("DUALNEWTON_PROJECTOR", "0")
    explorer = Line()
    usual = explorer.render().image.width
    projector()
    assert explorer.render().image.width > 1.5 * usual


def test_parallel_and_opposite_arcs_stay_apart():
    problem = dn.Problem([0, 0, 1, 1, 0, 0], [1, 1, 0, 0, 0, 0], [0, 0], dn.Power())
    middles = arc_paths(problem, np.array([[0.0, 0.0], [1.0, 0.0]]), 1.0)[:, 5]
    gaps = np.linalg.norm(middles[:, None] - middles, axis=2) + np.eye(6)
    assert gaps.min() > 0.05

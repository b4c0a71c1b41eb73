import importlib
import inspect
import time

import numpy as np
import pytest
from dualnewton_lite.course.controls import Player, Slider  # as the first manual had them
from dualnewton_lite.course.explorer import Explorer
from PIL import Image

import dualnewton_lite as dn
from dualnewton_lite.course import projector
from dualnewton_lite.course.inexact_cg.figures import Spreading, Tolerance
from dualnewton_lite.course.lessons import LESSONS
from dualnewton_lite.course.your_own_network.figures import Overview
from dualnewton_lite.explorer import Plane, spare_time
from dualnewton_lite.explorer.layout import arc_paths
from dualnewton_lite.explorer.parcels import offline_controls
from dualnewton_lite.explorer.scenes import Scenes
from dualnewton_lite.teaching.stills import WIDGET_VIEW, keep_stills

MODULES = [importlib.import_module(f"dualnewton_lite.course.{lesson}.figures") for lesson in LESSONS.values()]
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
    first, scenes = explorer.render(**explorer.poster), Scenes(explorer)
    # A film opens at its first frame, on which the other controls may have no effect yet.
    start = [
        explorer.poster.get(name, index) if isinstance(control, Player) else index
        for (name, control), index in zip(explorer.controls.items(), scenes.place())
    ]
    assert explorer.description and first.caption
    for i, (name, control) in enumerate(explorer.controls.items()):
        count = len(explorer.values(name))
        # The largest lattice differs from the others only in taking long.
        ends = [0, 1] if name == "shape" else [0, count - 1]
        tried = ends if isinstance(control, Slider | Player | Plane) else range(count)
        drawn = [scenes.scene([*start[:i], index, *start[i + 1 :]]) for index in tried]
        assert [scene["error"] for scene in drawn if "error" in scene] == []
        assert len({scene["frame"]["id"] + scene["layer"] for scene in drawn}) > 1, f"{name} changes nothing"
        assert all(scene["caption"].count("\n") <= 1 for scene in drawn), "the caption overflows"
    for handle in scenes.scene(start)["handles"]:
        assert len({tuple(point) for point in handle["track"]}) > 0.8 * len(handle["track"]), "stops lie on each other"
    assert explorer.render(**explorer.poster).image.tobytes() == first.image.tobytes()


def test_thinning_keeps_every_control_and_its_current_value():
    explorer = Tolerance(cg_tol=0.03, shape=(10, 10))
    for budget in (1, 500):
        controls = offline_controls(explorer, budget)
        assert all(len(c.values) >= 2 and explorer.settings[name] in c.values for name, c in controls.items())
    assert np.prod([len(control.values) for control in controls.values()]) <= 500
    thin = Plane("start", range(9), range(9), (1, 7, 0)).thinned((1, 7, 0))
    assert (1, 7, 0) in thin.values and len(thin.values) == len(thin.axis(0)) * len(thin.axis(1)) < 81


def test_a_large_network_is_sent_as_a_bitmap():
    scene = Scenes(Overview(dn.lattice(40, 40), method="solve")).scene([0, 1])
    assert "<image" in scene["layer"] and scene["layer"].count("<path") < 100 and not scene["spots"]


def answers(explorer, *requests):
    widget, sent = explorer.shown_as, []
    widget.send = sent.append
    for request in requests:
        widget._handle_custom_msg({"id": 0} | request, [])
    return [message["scene"] for message in sent]


def test_drawing_ahead_gives_way_to_a_cell_and_to_its_budget():
    class Endless(Line):
        def compute(self, rise):
            while rise == 2:
                (lambda: time.sleep(0.001))()

    assert answers(Endless(), {"place": [2], "ahead": True}) == [None]
    assert answers(Line(), {"place": [2], "ahead": True})[0]["layer"]
    spare_time._cell_running.set()
    try:
        ahead, wanted = answers(Line(), {"place": [2], "ahead": True}, {"place": [2]})
    finally:
        spare_time._cell_running.clear()
    assert ahead is None and wanted["layer"]


def test_saving_keeps_our_stills_and_leaves_other_widgets_alone():
    data, metadata = Line()._repr_mimebundle_()
    ours, theirs = {"data": dict(data), "metadata": metadata}, {"data": dict(data), "metadata": {}}
    keep_stills({"cells": [{"outputs": [ours, theirs]}, {}]})
    assert set(ours["data"]) == {"image/png", "text/plain"} and WIDGET_VIEW in theirs["data"]


def test_plain_mode_shows_sliders(monkeypatch):
    monkeypatch.setenv("DUALNEWTON_PLAIN", "1")
    explorer = Line()
    assert explorer._repr_mimebundle_()[0][WIDGET_VIEW]["model_id"] == explorer.live.box.model_id
    assert bytes(explorer.live.image.value).startswith(b"\x89PNG")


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

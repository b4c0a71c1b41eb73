"""The front end, in saved pages that are opened from disk."""

import pytest
from gestures import caption, centre, drag, figure

import dualnewton_lite as dn
from dualnewton_lite.course.deriving_the_dual.figures import ByHand
from dualnewton_lite.course.descent.figures import Steps
from dualnewton_lite.course.flows_and_costs.figures import Cycle
from dualnewton_lite.course.inexact_cg.figures import Tolerance
from dualnewton_lite.course.your_own_network.figures import Outline
from dualnewton_lite.explorer import Plane, Slider, steps

ANIMATIONS = "document.getAnimations().filter(each => each.playState === 'running').length"


@pytest.fixture
def show(browser, tmp_path):
    faults = []

    def saved_and_opened(explorer, **options):
        path = tmp_path / f"{type(explorer).__name__}.html"
        if not path.exists():
            explorer.save(path)
        page = browser.new_page(**options)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return figure(page, type(explorer).__name__)

    yield saved_and_opened
    assert [fault for fault in faults if not str(fault).startswith(("data:", "blob:"))] == []


class ShortGame(ByHand):
    controls = {"p_a": Slider("A", steps(3, 6, 1), 3), "p_b": Slider("B", steps(0, 2, 1), 0)}


def test_the_game_is_won_by_mouse_and_keyboard_and_by_touch(show):
    game = show(ShortGame())
    drag(game.locator("[data-handle=p_a]"), 5, -200)
    for _ in range(2):
        assert "Balanced" not in caption(game)
        game.locator("[data-handle=p_b]").press("ArrowUp")
    assert "Balanced" in caption(game)

    game = show(ShortGame(), has_touch=True, is_mobile=True, viewport={"width": 375, "height": 700})
    screen = game.page.context.new_cdp_session(game.page)
    for handle in game.locator("[data-handle]").all():
        x, y = centre(handle)
        assert handle.bounding_box()["width"] >= 44
        for kind, lift in [("Start", 0), ("Move", 30), ("Move", 60), ("End", None)]:
            points = [] if lift is None else [{"x": x, "y": y - lift}]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    assert "Balanced" in caption(game)
    assert game.page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_website_can_offer_the_whole_game():
    assert len(ByHand().values("p_a")) * len(ByHand().values("p_b")) <= ByHand.most_scenes


def test_pointing_at_an_arc_tells_of_it_and_lights_its_twin(show):
    cycle = show(Cycle())
    x, y = centre(cycle.locator("svg").get_by_text("x = 1.25"))
    cycle.page.mouse.move(x, y - 20)
    tip = cycle.get_by_role("tooltip").inner_text()
    assert "A → C" in tip and "flow 1.25" in tip and "marginal cost 3.75" in tip
    assert cycle.locator(".dn-lights path").count() == 2


def test_dots_run_in_proportion_to_the_flow_unless_motion_is_reduced(show):
    cycle = show(Cycle())
    periods = cycle.locator(".dn-stream").evaluate_all("all => all.map(s => parseFloat(s.style.animationDuration))")
    assert [1.25 * periods[0] / period for period in periods] == pytest.approx([1.25, 1.75, 4.75], rel=0.08)
    assert cycle.page.evaluate(ANIMATIONS) == 3
    cycle.get_by_role("button", name="Stop the dots").click()
    assert cycle.page.evaluate(ANIMATIONS) == 0
    assert show(Cycle(), reduced_motion="reduce").page.evaluate(ANIMATIONS) == 0


class FewSteps(Steps):
    controls = Steps.controls | {"start": Plane("start", [1, 3], [1, 7], (1, 7, 0)), "floor": Slider("c", [0.1], 0.1)}


def test_descent_glides_and_plays_and_a_shorter_run_pulls_the_player_back(show):
    def pictures_in_one_step(steps):
        return steps.evaluate("""async figure => {
            const seen = new Set(), layer = figure.querySelector(".dn-layer");
            const changes = {subtree: true, childList: true, attributes: true};
            new MutationObserver(() => seen.add(layer.innerHTML)).observe(layer, changes);
            [...figure.querySelectorAll("button")].find(button => button.textContent === "Step").click();
            await new Promise(resolve => setTimeout(resolve, 2000));
            return seen.size;
        }""")

    # The first two moments only add marks. Then the point moves.
    assert pictures_in_one_step(show(FewSteps(moment=2), reduced_motion="reduce")) == 1
    descent = show(FewSteps(moment=2))
    assert pictures_in_one_step(descent) > 2
    for key in ("ArrowDown", "ArrowRight", "ArrowRight"):
        descent.locator("[data-handle]").press(key)
    assert "balances" in caption(descent) and descent.locator("input[type=range]").first.input_value() == "3"
    descent.get_by_role("button", name="Play").click()
    descent.get_by_text("Step 1:").wait_for()
    descent.get_by_role("button", name="Pause").click()
    assert descent.get_by_role("button", name="Play").count() == 1


def test_a_page_can_pin_a_run(show):
    class Small(Tolerance):
        offline = {"cg_tol": [0.5], "cap": [], "shape": [], "cost": [], "shrinking": [], "jacobi": []}

    tolerance = show(Small(shape=(5, 6)))
    tolerance.get_by_role("button", name="Pin this run").click()
    tolerance.locator("[data-handle]").press("ArrowRight")
    assert "η 0.5" in caption(tolerance) and "η 0.1" in tolerance.locator(".dn-pin-note").inner_text()
    ids = tolerance.locator("[id]").evaluate_all("all => all.map(each => each.id)")
    assert tolerance.locator(".dn-pinned path").count() and len(ids) == len(set(ids))


def test_names_stay_text(show):
    names = ["</script><b>", '<img src=x id="$y$', "a\x00&amp;"]
    outline = show(Outline(dn.Problem([0, 1], [1, 2], [1, 0, -1], dn.Power(), names=names)))
    assert {*names[:2], "a\ufffd&amp;"} <= set(outline.locator("svg text").all_text_contents())
    x, y = centre(outline.locator("svg").get_by_text(names[0]))
    outline.page.mouse.move(x, y - 40)
    assert names[0] in outline.get_by_role("tooltip").inner_text() and not outline.page.locator("b, img").count()

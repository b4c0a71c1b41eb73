"""Conjugate gradients in a plane."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...explorer import Explorer, Slider, handle, spot
from ...explorer.style import BLUE, DUAL, GREY, INK, ORANGE, band, dashed, dot, key
from ...model.arrays import Array, norm
from ..common import counted

TURN = np.linspace(0, 2 * np.pi, 97)
LOOKS: dict[str, dict[str, Any]] = {"CG": {"color": BLUE}, "steepest descent": {"color": GREY, "linewidth": 1.2}}
MOST_SHOWN = 10  # steps, in the plot of residuals


def searches(curvatures: Array, start: Array, eta: float, *, conjugate: bool) -> Array:
    """The points that exact line searches visit on the way to the origin, until the residual has shrunk by `eta`."""
    path, direction = [start], -curvatures * start
    while norm(residual := -curvatures * path[-1]) > eta * norm(curvatures * start):
        if len(path) > 1:
            pushed = curvatures * direction
            direction = residual - conjugate * (residual @ pushed) / (direction @ pushed) * direction
        path.append(path[-1] + (residual @ direction) / (direction @ (curvatures * direction)) * direction)
    return np.array(path)


def on_the_rim(angle: float, kappa: float) -> Array:
    """A point of the outermost contour, whose area is the same for every kappa."""
    return np.array([-np.cos(np.radians(angle)), np.sin(np.radians(angle)) / np.sqrt(kappa)]) * kappa**0.25


class Ellipses(Explorer):
    """The model's elliptical contours, the paths of CG and of steepest descent, and the region in which they may stop."""

    controls = {
        "eta": Slider("CG tolerance η", [0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9], 0.3),
        "kappa": Slider("condition number κ", [1, 2, 4, 9, 16, 36], 9),
        "angle": Slider("start", [0, 5, 10, 20, 35, 50, 70], 20, "{}°".format),
    }
    size = (9.0, 4.0)

    def frame(self, figure: Figure) -> None:
        self.plane, self.residuals = figure.subplots(1, 2, width_ratios=(2.9, 1))
        self.plane.set(
            title="contours of the model M",
            xlim=(-2.6, 2.6),
            ylim=(-1.08, 1.08),
            aspect="equal",
            xticks=[],
            yticks=[],
        )
        self.plane.set(xlabel="eigenvector of Q's least eigenvalue", ylabel="of its greatest")
        self.residuals.set(
            xlabel="step", ylabel="‖r‖ / ‖g‖", yscale="log", xlim=(-0.4, MOST_SHOWN + 0.8), ylim=(0.01, 4)
        )
        self.residuals.minorticks_off()
        handle(self.residuals, "eta", lambda eta: (MOST_SHOWN, eta))
        handle(self.plane, "kappa", lambda kappa: (kappa**0.25, 0))
        key(figure, LOOKS | {"may stop: ‖r‖ ≤ η ‖g‖": band(ORANGE), "the exact step": dot(INK, "+", 10)})

    def draw(self, _: None, eta: float, kappa: float, angle: float) -> str:
        curvatures, start = np.array([1.0, kappa]), on_the_rim(angle, kappa)
        circle, size = np.column_stack([np.cos(TURN), np.sin(TURN)]), norm(curvatures * start)
        for radius in (0.2, 0.4, 0.6, 0.8, 1.0):
            self.plane.plot(*(radius * kappa**0.25 * circle / np.sqrt(curvatures)).T, color=DUAL, linewidth=0.8)
        self.plane.fill(*(eta * size * circle / curvatures).T, color=ORANGE, alpha=0.5, linewidth=0)
        self.plane.plot(0, 0, **dot(INK, "+", 10))
        self.plane.annotate("s = 0", start, (0, 20), textcoords="offset points", ha="center")
        handle(self.plane, "angle", lambda angle: on_the_rim(angle, kappa))
        self.residuals.axhspan(0.01, eta, color=ORANGE, alpha=0.3, linewidth=0)
        self.residuals.axhline(eta, **dashed(ORANGE))

        slow, cg = (searches(curvatures, start, eta, conjugate=conjugate) for conjugate in (False, True))
        for name, path in [("steepest descent", slow), ("CG", cg)]:
            left = np.hypot(*(curvatures * path).T) / size
            self.plane.plot(*path.T, marker="o", markersize=3.5, **LOOKS[name])
            self.residuals.plot(np.maximum(left, 0.0105), marker="o", markersize=3.5, **LOOKS[name])
            for step, (point, share) in enumerate(zip(path[: MOST_SHOWN + 1], left)):
                spot(self.plane, f"{name} {step}", point[0], point[1], f"{name}, step {step}\nresidual {share:.3f}")
                spot(self.residuals, f"{name} {step}", step, max(share, 0.0105))
        fall = 1 - cg[-1] @ (curvatures * cg[-1]) / (start @ (curvatures * start))
        return (
            f"CG stops after {counted(len(cg) - 1, 'step')}, with {fall:.0%} of the model's decrease.\n"
            f"Steepest descent needs {counted(len(slow) - 1, 'step')}."
        )

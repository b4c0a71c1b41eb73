"""The numbers that exercises were released under, such as "05.5". Each stands for a name for ever. No more are given."""

import re

_IN_ORDER = {
    "00": "tank-rests head-at-pumps two-pipes",
    "01": "incidence-matrix cost-with-bounds full-arc which-assumption count-cycles no-best-flow",
    "02": "bounded-conjugate conjugate-on-paper gradient-by-hand which-way price-a-parcel no-best-price "
    "weak-duality-proof bound-multipliers",
    "03": "curvature-on-paper bounded-curvature zero-curvature barrier-peak queue-cost proof-breaks rising-curvature",
    "04": "assemble-hessian flat-directions valley-begins read-the-report overfull-cut move-together "
    "uniqueness-proof loose-potentials",
    "05": "newton-step wolfe-band dual-function newton-direction wolfe-search newton-loop twisted-matrix "
    "convergence-proof step-that-misses",
    "06": "laplacian-product first-cg-step cap-of-one count-newton-steps best-tolerance cost-of-size cg-step "
    "cg-loop largest-lattice",
    "07": "estimate-order floor-ratio what-to-conclude own-experiment",
    "08": "gauss-seidel relaxation-work longest-step what-was-shown",
    "09": "one-step-grid braess-paradox vertical-tangent proximal-flow less-flow",
    "10": "most-shipped spare-capacity worth-of-capacity worth-with-barrier",
    "11": "two-by-two sinkhorn count-iterations choose-a-method",
    "12": "gradient-descent largest-step heavy-ball backtracking read-a-profile referee-a-report own-solver",
    "13": "best-powers water-filling-step simplex-dual simplex-projection die-step does-it-fit",
}
NAMES = {
    f"{lesson}.{place}": name for lesson, names in _IN_ORDER.items() for place, name in enumerate(names.split(), 1)
}


def as_number(text: object) -> str | None:
    """A number as the course wrote it, from "2.1", 2.1 or "Exercise 02.1"."""
    found = re.fullmatch(r"(?:ex\w*\.?\s*)?(\d{1,3})[.,_-](\d{1,3})\.?", str(text).strip().lower())
    return f"{int(found[1]):02}.{int(found[2])}" if found else None

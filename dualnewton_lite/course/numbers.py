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

# The variable that held each answer in the numbered notebooks, where no other cell set it. Marking looks there last.
_VARIABLES = """
    00.1=factor 00.2=answer 00.3=first_pipe 01.1=incidence 01.2=f 01.3=flow 01.4=answer 01.5=wheels 01.6=price
    02.1=conjugate 02.2=value 02.3=gradient 02.5=rise 02.7=order 02.8=prices 03.1=curvature 03.2=dual_curvature
    03.3=answer 03.4=peak 03.5=queue 03.6=line 03.7=eager 04.1=hessian 04.2=zeros 04.3=least 04.4=answer
    04.5=shortfall 04.6=greatest 04.7=order 04.8=loose 05.1=new_p 05.2=band 05.3=evaluate 05.4=direction 05.5=wolfe
    05.6=newton 05.7=cosine 05.8=order 05.9=next_p 06.1=laplacian_times 06.2=first_step 06.3=answer
    06.4=newton_steps 06.5=best_eta 06.6=factor 06.7=cg_step 06.8=cg 07.3=answer 07.4=mine 08.1=one_sweep
    08.2=factor 08.3=longest 08.4=answer 09.1=answer 09.2=minutes 09.3=next_t 09.4=sprung_flow 09.5=roads 10.1=most
    10.2=plants 10.3=worth_of_capacity 10.4=worth_with_a_barrier 11.1=flow 11.2=sinkhorn 11.3=sweeps 11.4=answer
    12.1=descent 12.2=limit 12.3=heavy_ball 12.4=backtrack 12.5=heights 12.6=answer 12.7=mine 13.1=powers 13.2=g_Q_p
    13.3=simplex_dual 13.4=project 13.5=die_step 13.6=answer
"""
VARIABLES = dict(pair.split("=") for pair in _VARIABLES.split())


def as_number(text: object) -> str | None:
    """A number as the course wrote it, from "2.1", 2.1 or "Exercise 02.1"."""
    found = re.fullmatch(r"(?:ex\w*\.?\s*)?(\d{1,3})[.,_-](\d{1,3})\.?", str(text).strip().lower())
    return f"{int(found[1]):02}.{int(found[2])}" if found else None

"""What the messages say is true of the network."""

import pytest

import dualnewton_lite as dn


@pytest.mark.parametrize(
    ("arcs", "supply", "cost", "said"),
    [
        (
            "AB",
            [3, -3],
            dn.Power(lower=5),
            "{B} must take in only 3, but the bounds on its arcs force at least 5 into it",
        ),
        ("AB", [3, -3], dn.Power(upper=2), "{A} must send out 3, but its arcs allow at most 2"),
        (
            "AB",
            [0, 0],
            dn.Power(lower=5),
            "{B} has no supply or demand, but the bounds on its arcs force at least 5 into it",
        ),
        ("BA", [3, -3], dn.Power(lower=5), "{A} must send out 3, but the bounds on its arcs force at least 5 into it"),
        (
            "AB BA",
            [3, -3],
            dn.Power(lower=[0, 2], upper=4),
            "{A} must send out 3, but its arcs allow at most 2, after the 2",
        ),
        ("AB BC", [3, 0, -3], dn.Power(lower=[5, 0]), "{A} must send out only 3, but .* force at least 5 out of it"),
        ("AB", [3, -3], dn.LinearLog(lower=0, upper=3), "{A} must send out 3, which holds the arc AB at a bound"),
    ],
)
def test_an_infeasible_cut_is_described_from_its_own_side(arcs, supply, cost, said):
    tail, head = (["ABC".index(arc[end]) for arc in arcs.split()] for end in (0, 1))
    with pytest.raises(dn.InfeasibleError, match=said):
        dn.solve(dn.Problem(tail, head, supply, cost, names=["A", "B", "C"][: len(supply)], arc_names=arcs.split()))


def test_one_of_a_thing_is_singular():
    loop = dn.Problem([0], [0], [0], dn.Power())
    assert "1 node, 1 arc\n" in str(dn.solve(loop))
    assert "1 nodes" not in repr(loop) and "1 arcs" not in repr(loop)
    assert dn.transport([1], [1], [[1]]).about["title"] == "Transport from 1 source to 1 sink"

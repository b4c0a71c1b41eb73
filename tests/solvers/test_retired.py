"""The parts of `solve` that were released under other names, or have since been replaced, still do their jobs."""

import numpy as np
import pytest
from dualnewton_lite.model.judge import Judge
from dualnewton_lite.solvers.repairs.adaptive import AdaptiveCG, Districts, Reusing
from dualnewton_lite.solvers.repairs.logbook import Logbook
from dualnewton_lite.solvers.repairs.refinement import refined
from dualnewton_lite.solvers.repairs.rounds import Rounds
from dualnewton_lite.solvers.repairs.star_mesh import StarMesh, hubs

import dualnewton_lite as dn
from dualnewton_lite.solvers.newton import ConjugateGradients, Laplacian
from dualnewton_lite.solvers.repairs import factorisation
from dualnewton_lite.solvers.repairs.scales import Scales
from dualnewton_lite.solvers.result import Recorder


def test_the_old_preconditioners_beat_jacobi_on_uneven_weights():
    laplacian = Laplacian(problem := dn.lattice(12, 12))
    laplacian.refill(10 ** np.random.default_rng(0).uniform(-4, 4, problem.n_arcs))
    star_mesh, band = StarMesh(laplacian, hubs(laplacian)), factorisation.Band(laplacian)
    choices = factorisation.whole, factorisation.on_a_tree, band, Districts(laplacian)
    by_star_mesh = lambda *given: star_mesh.solve(*given, AdaptiveCG(star_mesh.smaller))  # noqa: E731
    for step_1 in [*map(ConjugateGradients, choices), Reusing(band), by_star_mesh]:
        direction, steps = step_1(laplacian, problem.supply, 1e-8)
        assert np.abs(laplacian.matrix @ direction - problem.supply).max() < 1e-6
        assert steps < ConjugateGradients()(laplacian, problem.supply, 1e-8)[1] / 2


def test_the_old_names_and_keywords_solve_a_problem():
    problem = dn.Problem([0, 0], [1, 1], [4, -4], dn.Power([1, 0], 2, [0, 3], 0, 9))
    log, judge = Logbook(problem, 50, None, Recorder(problem, "mine")), Judge(problem, 1e-8)
    verdict = judge(*(rounds := Rounds(problem, log=log, scales=Scales(problem), tol=1e-8)).run(np.zeros(2)))
    assert verdict.judge is judge and rounds.log is log
    assert refined(verdict, problem, log=log, rounds=rounds).flow == pytest.approx([3, 1])

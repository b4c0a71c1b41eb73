import re

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from scipy.optimize import LinearConstraint, approx_fprime, linprog, minimize

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.teaching.class_list import read_students
from dualnewton_lite.teaching.handout import write_handouts
from dualnewton_lite.teaching.instances import draw_instance
from dualnewton_lite.teaching.questions import QUESTIONS
from dualnewton_lite.teaching.transfer import Transfer


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.mark.parametrize("seed", range(8))
def test_each_instance_has_its_features_by_scipy(seed):
    instance = draw_instance("Ada", seed)
    problem, upper = instance.problem, instance.problem.cost.upper
    incidence, supply, bounds = problem.incidence().toarray()[:-1], problem.supply[:-1], [(0, u) for u in upper]
    best = minimize(
        lambda x: problem.cost.linear @ x + instance.coef @ x**2 / 2,
        upper / 2,
        method="SLSQP",
        bounds=bounds,
        constraints=LinearConstraint(incidence, supply, supply),
        tol=1e-10,
    )
    assert best.x == pytest.approx(instance.flow, abs=1e-3)
    assert np.sum(instance.flow == upper) == np.sum(instance.flow == 0) == 1
    most = linprog([0] * 7 + [-1], A_eq=np.c_[incidence, [-1, 0, 0, 0]], b_eq=supply, bounds=[*bounds, (0, None)])
    assert -most.fun == pytest.approx(instance.spare)
    gradients = [dn.Dual(instance.storm).gradient(instance.potential + [rise, 0, 0, 0, 0]) for rise in (-0.1, 0, 50)]
    assert [gradient.any() for gradient in gradients] == [True, False, False]


def test_a_notebook_runs_builds_its_own_network_and_holds_no_answer(tmp_path):
    write_handouts(tmp_path, ["Ada"], 3)
    notebook, instance = nbformat.read(tmp_path / "ada.ipynb", 4), draw_instance("Ada", 3)
    text, key = "".join(cell.source for cell in notebook.cells), (tmp_path / "key/ada.md").read_text("utf-8")
    for question in (ask(instance) for ask in QUESTIONS):
        assert question.text in text and question.answer in key and question.answer not in text
    notebook.cells.append(nbformat.v4.new_code_cell("dn.solve(problem).objective"))
    NotebookClient(notebook).execute()
    stated = float(re.search(r"The cost is ([\d.]+),", key)[1])
    assert float(notebook.cells[-1].outputs[0].data["text/plain"]) == pytest.approx(stated)


def test_the_seed_decides_and_nothing_is_overwritten(tmp_path, capsys):
    def handout(folder, students, seed):
        return main(["handout", str(tmp_path / folder), "--students", str(students), "--seed", str(seed)])

    assert handout("a", 2, 1) == handout("b", 3, 1) == 0
    two, three = contents(tmp_path / "a"), contents(tmp_path / "b")
    assert two.items() < three.items() and len(three) == 6
    assert len({re.search(rb"supply=.*", text)[0] for name, text in three.items() if "ipynb" in name}) == 3

    work = two["student_01.ipynb"].replace(b"Your answer:", b"42")
    (tmp_path / "a/student_01.ipynb").write_bytes(work)
    assert handout("a", 3, 2) == 2 and "nothing was written" in capsys.readouterr().err
    assert len(contents(tmp_path / "a")) == 4
    assert handout("a", 3, 1) == 0 and contents(tmp_path / "a") == three | {"student_01.ipynb": work}
    assert handout("c", 0, 1) == handout("c", 10**12, 1) == 2


def test_names_make_safe_files_and_stay_text(tmp_path):
    (tmp_path / "list").write_bytes(
        'Last name;First name\r\n\r\n"Ng; Zoë"\r\n../<b>$x$\r\nkey\r\nAUX\r\n'.encode("utf-16")
    )
    write_handouts(tmp_path / "sets", read_students(tmp_path / "list"))
    assert {path.stem for path in tmp_path.glob("sets/*.ipynb")} == {"ng_zoë", "b_x", "key", "aux_"}
    assert not re.search(r"<b>|\$", nbformat.read(tmp_path / "sets/b_x.ipynb", 4).cells[0].source.split("\n")[0])
    with pytest.raises(ValueError, match="would share"):
        write_handouts(tmp_path / "more", ["Ann Lee", "ann  lee"])


@pytest.mark.parametrize(
    "text",
    [
        "Ada Given\nJosé Last\n",
        "Ada,Given\nJosé,Last\n",
        "Name\nAda, Given\nJosé, Last\n",
        'Name,mark\n"Ada\nGiven",1\nJosé Last,2\nTotal,3\n',
        "first,last\nAda,Given\nJosé,Last\n",
        "ID;Surname;First_name;Remarks\n1;Given;Ada;late\n;;;\n2;Last;José;\n",
        'Student\tGroup\n"Ada Given"\t1\nJosé Last\t2\n',
    ],
)
def test_a_class_list_gives_the_same_names_however_it_is_laid_out(tmp_path, text):
    (tmp_path / "list").write_text(text, encoding="utf-8")
    assert read_students(tmp_path / "list") == ["Ada Given", "José Last"]


def test_a_title_is_no_student(tmp_path):
    (tmp_path / "list").write_text("Optimisation II\n\nname,mark\nAda,1\n")
    with pytest.warns(UserWarning, match="'Optimisation II' is above the heading"):
        assert read_students(tmp_path / "list") == ["Ada"]


@pytest.mark.parametrize("seed", range(1000, 1008))
def test_the_transfer_questions_agree_with_a_general_solver(seed):
    own = Transfer.draw(seed)

    def least(cost, total):
        fits = LinearConstraint(np.ones(4), total, total)
        return minimize(cost, np.full(4, total / 4), bounds=[(0, None)] * 4, constraints=fits, tol=1e-14).x

    assert least(lambda x: -np.log(own.noise + x).sum(), own.powers.sum()) == pytest.approx(own.powers, abs=1e-4)
    assert least(lambda x: ((x - own.point) ** 2).sum(), 1) == pytest.approx(own.projection, abs=1e-5)
    assert own.point.min() > -1 and (own.point + own.first_shift).sum() == pytest.approx(1)

    def gradient(p):
        return approx_fprime(p, lambda p: np.exp(p[0] + p[1] * own.faces).sum() - p[0] - own.mean * p[1])

    fair = np.array([np.log(1 / 3), 0])
    assert gradient(fair + 1e-3 * own.die_step) == pytest.approx(0.999 * gradient(fair), abs=1e-5)

"""Homework through Moodle and Canvas: their sheets, their ZIPs, and marks that are just."""

import csv
import io
import json
from zipfile import ZIP_DEFLATED, ZipFile

import nbformat
import numpy as np
import pytest
from nbformat.v4 import new_code_cell

from dualnewton_lite.cli import main
from dualnewton_lite.exercises import Verdict
from dualnewton_lite.teaching.class_list import read_roster
from dualnewton_lite.teaching.handout import write_handouts
from dualnewton_lite.teaching.instances import draw_instance
from dualnewton_lite.teaching.marking import batch, hand_ins
from dualnewton_lite.teaching.marking.gradebook import Gradebook
from dualnewton_lite.teaching.marking.marks import Marks
from dualnewton_lite.teaching.marking.problem_set import ProblemSet, _results
from dualnewton_lite.teaching.marking.running import Run
from dualnewton_lite.teaching.questions import QUESTIONS, vector

MOODLE = """Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade),Feedback comments
Participant 11,Ann Lee,"Submitted, late",,10.00,-,"Say ""why"",
please."
Participant 12,Ann Lee,,,10.00,-,
Participant 13,=Zoë <b>,,,10.00,-,
Participant 14,Eve,,,10.00,-,
Participant 15,No One,,,10.00,-,
"""
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Quiz (76),Homework 1 (77),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,20.00,(read only)
"Lee, Ann",11,u1,al,A,4,,80
"Lee, Ann",12,u2,al2,A,3,EX,60
"Student, Test",99,,x,A,,,
"""


def roster(folder, text, encoding="utf-8"):
    (folder / "sheet.csv").write_text(text, encoding)
    return read_roster(folder / "sheet.csv")


def rows(path):
    return list(csv.reader(io.StringIO(path.read_text("utf-8-sig"))))


def marks(file, score, out_of=4, title="lesson 01"):
    return Marks(file, title, [Verdict(f"e{n}", n < score, "") for n in range(out_of)])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text, grade",
    [
        (CANVAS, None),
        ("Vorname,Nachname,Matrikelnummer,Punkte\nAnn,Lee,11,\nAnn,Lee,12,", "3.00"),
        (
            "ID;Vollständiger Name;Bewertung;Bestwertung\nTeilnehmer/in11;Ann Lee;;10,00\nTeilnehmer/in12;Ann Lee;;10,00",
            "7,50",
        ),
        ("識別子\t氏名\t状態\t評点\t最大評点\n参加者11\tAnn Lee\t\t\t8.00\n参加者12\tAnn Lee\t\t\t8.00", "6.00"),
    ],
)
def test_a_sheet_is_read_in_any_language(tmp_path, text, grade, encoding):
    found = roster(tmp_path, text, encoding)
    assert [(sorted(each.name.split()), each.id) for each in found.students] == [
        (["Ann", "Lee"], n) for n in ("11", "12")
    ]
    if grade:
        book = Gradebook(found, None)
        book.enter([marks("Ann Lee_12_assignsubmission_file_a.ipynb" if found.platform else "12.ipynb", 3)], [], [])
        assert [row[3 if "評" in text or not found.platform else 2] for row in book.rows[1:]] == ["", grade]


def test_a_total_row_and_a_lost_maximum_leave_a_moodle_sheet_readable(tmp_path):
    book = Gradebook(roster(tmp_path, MOODLE.replace("10.00", "", 1) + "Total,,,,40.00,,\n"), None)
    book.enter([marks("Ann Lee_11_assignsubmission_file_a.ipynb", 3)], [], [])
    assert [student.id for student in book.roster.students] == ["11", "12", "13", "14", "15"]
    assert book.rows[1][3] == "7.50"


def test_canvas_gets_its_sheet_back_and_is_asked_for_the_column(tmp_path):
    with pytest.raises(ValueError, match=r"--column.*Quiz \(76\).*Homework 1"):
        Gradebook(roster(tmp_path, CANVAS), None)
    book = Gradebook(roster(tmp_path, CANVAS), "homework 1")
    book.enter(
        [marks("leeann_LATE_11_5_a.ipynb", 3), marks("leeann_11_6_b.ipynb", 1), marks("x_7_8_c.ipynb", 4)], [], []
    )
    assert book.sheet().decode().splitlines() == CANVAS.replace("4,,80", "4,15.00,80").splitlines()
    assert "x_7_8_c.ipynb" in book.remarks[0]


def test_leaving_out_a_lesson_does_not_raise_the_grade(tmp_path):
    book = Gradebook(roster(tmp_path, MOODLE), None)
    handed = [(11, "01"), (11, "02"), (12, "01"), (12, "02"), (13, "01")]
    book.enter([marks(f"A_{n}_assignsubmission_file/{title}", 4, title=title) for n, title in handed], [], [])
    assert [row[3] for row in book.rows[1:]] == ["10.00", "10.00", "5.00", "", ""]


def test_a_namesake_who_comes_late_changes_no_set(tmp_path):
    (first, _), asked = write_handouts(tmp_path, roster(tmp_path, "name,id\nAnn Lee,2"), questions=[3]), "## 3. "
    before = first.read_bytes()
    late, _ = write_handouts(tmp_path, roster(tmp_path, "name,id\nAnn Lee,1\nAnn Lee,2"))
    assert late.name == "ann_lee_1.ipynb" and first.read_bytes() == before
    assert asked in late.read_text("utf-8") and late.read_text("utf-8").count("## ") == 1
    for questions, words in [([1], "another folder"), ([14], "no question 14")]:
        with pytest.raises((ValueError, FileExistsError), match=words):
            write_handouts(tmp_path, ["Bo"], questions=questions)


def test_a_question_set_alone_states_what_it_needs():
    instance = draw_instance("Ada", 3)
    assert all(vector(instance.flow) in QUESTIONS[n - 1](instance, [n]).text for n in (2, 3, 4, 5))
    assert all(vector(instance.guess[:-1]) in QUESTIONS[n - 1](instance, [n]).text for n in (6, 7, 9))


@pytest.mark.parametrize(
    "source",
    [
        "hand_in(\n\t2,\n\tq=1 +,\n\tgap=3,\n\timbalance=[1, 2],\n)",
        "hand_in(\n    2,\n    q=[1,\n    gap=3  # it's (about) q=4\n    imbalance=[1,\n 2])  # done",
        "oops\nhand_in(question=2, gap=min(3, 4), qq=5, imbalance=1, 2)\ngap = 7",
    ],
)
def test_the_sound_lines_of_a_broken_cell_are_found(source):
    found = _results(source)
    assert eval(found["Q2 gap"][2]) == 3 and list(eval(found["Q2 imbalance"][2])) == [1, 2]


def test_three_decimals_count_and_an_ignored_bound_is_diagnosed(tmp_path):
    path, _ = write_handouts(tmp_path, ["Ada"], 3, questions=[2, 11])
    paper = ProblemSet([], json.loads(path.read_text("utf-8"))["metadata"])
    i = paper.instance

    def said(name, answer):
        return next(v.message for v in paper.verdicts(Run([{"handed_in": {name: answer}}])) if v.name == name)

    free = (i.problem.tension(i.guess) - i.problem.cost.linear) / i.coef
    assert "forgot a bound" in said("Q2 best_flows", free.tolist())
    assert "forgot a bound" in said("Q2 imbalance", (i.problem.incidence() @ free - i.problem.supply)[:-1].tolist())
    assert said("Q2 best_flows", np.clip(free, 0, i.problem.cost.upper).tolist()) == "correct."
    paper.parts["Q11 multiplier"] = paper.parts["Q11 multiplier"]._replace(right=lambda _: 1 / 30)
    assert [said("Q11 multiplier", [x]) == "correct." for x in (0.033, 0.0333, 0.034, 0.03)] == [
        True,
        True,
        False,
        False,
    ]


def test_a_moodle_zip_becomes_its_sheet(tmp_path, capsys):
    write_handouts(tmp_path / "sets", roster(tmp_path, MOODLE), questions=[1])
    notebook = nbformat.read(tmp_path / "sets/ann_lee_11.ipynb", 4)
    cost = (i := draw_instance("Ann Lee 11", 0)).problem.cost.value(i.flow).sum()
    slips = "hand_in(\n\t1,\n\tfreedom=4\xa0− 1,\n\tmarginal_costs=[1 2],\n\tcost=x)"
    sources = ["x = float(open('data/rise.txt').read())", "%reset -f", slips, "x = 0"]
    notebook.cells[1:] = map(new_code_cell, sources)
    with ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("Ann Lee_11_assignsubmission_file/bob", json.dumps(notebook))
        archive.writestr("Ann Lee_11_assignsubmission_file/data/rise.txt", str(cost))
        archive.writestr("Ann Lee_12_assignsubmission_file_cara.ipynb (1)", json.dumps(notebook))
        archive.writestr("Ann Lee_12_assignsubmission_file_rise.txt", str(-cost))
        archive.writestr("Eve_14_assignsubmission_file_/<i>eve.jpg", "JFIF")
    assert (
        main(["grade", f"{tmp_path}/in.zip", "--roster", f"{tmp_path}/sheet.csv", "--out", f"{tmp_path}/up.csv"]) == 0
    )
    before, after = rows(tmp_path / "sheet.csv"), rows(tmp_path / "up.csv")
    assert [row[3] for row in after] == ["Grade", "6.67", "3.33", "", "", ""]
    assert [row[:3] + row[4:6] for row in after] == [row[:3] + row[4:6] for row in before]
    assert after[1][6] == before[1][6] + " the same set was handed in twice"
    assert (
        "another student" in after[2][6] and "&lt;i&gt;eve.jpg" in after[4][6] and "eve.jpg" in capsys.readouterr().out
    )
    with ZipFile(tmp_path / "up_feedback.zip") as archive:
        assert [name.split("_")[1] for name in archive.namelist()] == ["11", "12", "14"]
    page = (tmp_path / "up_class.html").read_text("utf-8")
    assert "1 of 2:</b> The sign is flipped" in page and "<i>" not in page


def test_a_zip_stays_in_its_folder_and_within_limits(tmp_path, monkeypatch):
    with ZipFile(tmp_path / "in.zip", "w", ZIP_DEFLATED) as archive:
        for name in ("../out.txt", f"{tmp_path}/whole.txt", "..\\back.txt", "fine.txt"):
            archive.writestr(name, "0" * 10_000)
    assert len(hand_ins.unpack(tmp_path / "in.zip", tmp_path / "scratch")) == 3
    assert list(tmp_path.rglob("*.txt")) == [tmp_path / "scratch/fine.txt"]
    for limit, value in [("MOST_ZIP_BYTES", 39_999), ("MOST_ZIP_ENTRIES", 3)]:
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="past the limit"):
            patch.setattr(hand_ins, limit, value)
            hand_ins.unpack(tmp_path / "in.zip", tmp_path / "more")
    assert not (tmp_path / "more").exists()


def test_an_interrupted_run_keeps_its_marks(tmp_path, monkeypatch):
    def mark_one(notebooks, seconds, jobs, key, keep):
        keep(marks(next(iter(notebooks)), 2))
        assert rows(tmp_path / "up_marks.csv")[1][1] == "2"
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "mark_all", mark_one)
    (tmp_path / "in").mkdir()
    for n in (11, 12):
        (tmp_path / f"in/Ann Lee_{n}_assignsubmission_file_a.ipynb").touch()
    sheet = roster(tmp_path, MOODLE).path
    assert main(["grade", f"{tmp_path}/in", "--roster", str(sheet), "--out", f"{tmp_path}/up.csv"]) == 130
    assert [row[3] for row in rows(tmp_path / "up.csv")[1:3]] == ["5.00", ""]

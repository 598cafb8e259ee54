"""A command replaces and deletes only what it wrote, and only if nobody has changed it."""

import errno
import json
import os
import shutil
import zipfile
from pathlib import Path

import jupytext
import nbformat
import pytest

from optrlsvi.files import PROJECT
from optrlsvi.files.ownership import claimed
from optrlsvi.replication.publishing.copying import publish

RUN = "run", "riverswim,states=2,horizon=2", "-a", "Uniform", "--episodes", "5", "--seeds", "2", "--output"
ONE = {"agents": "Uniform", "mdps": {"family": "riverswim", "states": 2, "horizon": 2}}
STUDY = {"episodes": 5, "seeds": 2, "experiments": {"one": ONE}}


@pytest.fixture
def quick(monkeypatch):
    """Drawing takes most of a tiny command's time."""
    monkeypatch.setattr(
        "matplotlib.figure.Figure.savefig", lambda self, path, **options: path.write_text("drawn")
    )


def test_run_leaves_others_files_and_replaces_only_its_own(optrlsvi, quick):
    Path("reward.csv").write_text("mine")
    assert optrlsvi(*RUN, ".")[0] == optrlsvi(*RUN, ".")[0] == 0
    assert optrlsvi("run", "CartPole-v1,features=null,horizon=2", "--output", ".")[0] == 1
    Path("regret.csv").write_text("edited")
    status, _, err = optrlsvi(*RUN, ".")
    assert status == 1 and "regret.csv has changed since it was written" in err and err.count("\n") == 1
    assert [Path(name).read_text() for name in ("reward.csv", "regret.csv")] == ["mine", "edited"]

    Path("sums").mkdir()
    Path("sums/written.sha256").write_text("mine")
    assert "no record that this release reads" in optrlsvi(*RUN, "sums")[2]
    Path("new").mkdir()
    Path("new/regret.png").write_text("mine")
    assert "regret.png is not ours" in optrlsvi(*RUN, "new")[2] and not Path("new/runs").exists()


def test_a_run_by_the_other_measure_clears_only_unchanged_files(optrlsvi, quick):
    optrlsvi(*RUN, "out")
    Path("out/regret.pdf").write_text("annotated")
    assert optrlsvi("run", "FrozenLake,features=null,horizon=2", *RUN[2:], "out")[0] == 0
    assert [path.name for path in Path("out").glob("regret.*")] == ["regret.pdf"]


def test_a_folder_serves_one_command_at_a_time(optrlsvi, quick):
    with claimed(Path("out"), "run"):
        assert "in use by another command" in optrlsvi(*RUN, "out")[2]
    assert optrlsvi(*RUN, "out")[0] == 0


def test_a_study_removes_its_own_stale_files_and_no_others(run_study, tmp_path):
    run_study(STUDY | {"experiments": {"one": ONE, "old": ONE}})
    theirs = [
        "tables/experiments/old/notes.txt",
        "figures/old_regret.png",
        "tuning/mine.json",
        "mdps/mine.json",
    ]
    theirs += ["notebooks/tour.ipynb", "figures/overview.png", ".draft.partial"]
    for name in theirs:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("mine")
    (tmp_path / "tables/experiments/old/runs.parquet").write_text("edited")
    assert set(run_study(STUDY)[1].runs.experiment) == {"one"}
    assert {(tmp_path / name).read_text() for name in theirs} == {"mine"}
    assert (tmp_path / "set-aside/tables/experiments/old/runs.parquet").read_text() == "edited"
    assert [path.name for path in (tmp_path / "tables/experiments/old").iterdir()] == ["notes.txt"]

    (tmp_path / "tables/summary.csv").write_text("edited")
    assert run_study(STUDY)[1].summary.agent.tolist() == ["Uniform"]
    assert (tmp_path / "set-aside/tables/summary.csv").read_text() == "edited"


@pytest.mark.parametrize("has_owner", [True, False])
def test_a_folder_of_an_earlier_release_is_taken_over_with_nothing_lost(has_owner, run_study, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "released" / "study", tmp_path, dirs_exist_ok=True)
    for name in ("plan/study.json", "plan/one/fit.json", "mdps/one.json"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'"an old {name}"')
    before = sorted(path.read_bytes() for path in tmp_path.rglob("*.*"))
    if has_owner:
        (tmp_path / "owner.json").write_text(json.dumps({"format_version": 1, "owner": ["study"]}))
    assert run_study(STUDY)[1].summary.agent.tolist() == ["Uniform"]
    after = {path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}
    assert after >= set(before)


@pytest.mark.slow
def test_a_papers_folder_takes_every_command_and_line_ends_are_no_edit(run_study, optrlsvi, tmp_path):
    run_study(STUDY, tmp_path / "study")
    Path("paper").mkdir()
    Path("paper/main.tex").write_text("mine")
    export = "export", "study", "--output", "paper"
    assert optrlsvi(*export)[0] == optrlsvi("report", str(PROJECT / "figures"), "--output", "paper")[0] == 0
    names = {
        "main.tex",
        "figures.html",
        "written.sha256",
        *(f"one_regret.{end}" for end in ("pdf", "png", "tex")),
    }
    assert {path.name for path in Path("paper").iterdir()} == names
    for path in map(Path, ("paper/one_regret.tex", "paper/written.sha256")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert optrlsvi(*export)[0] == 0
    Path("paper/one_regret.tex").write_text("edited")
    assert "one_regret.tex has changed" in optrlsvi(*export)[2]


def test_a_file_system_without_locks_serves(run_study, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("fcntl.flock", refuse)
    assert run_study(STUDY)[1].summary.agent.tolist() == ["Uniform"]


@pytest.mark.parametrize("step", [(zipfile.ZipFile, "_RealGetContents"), (Path, "read_bytes")])
def test_a_read_error_leaves_runs_where_they_are(step, optrlsvi, quick, monkeypatch):
    def stale(*arguments):
        raise OSError(errno.ESTALE, "Stale file handle")

    optrlsvi(*RUN, "out")
    stored = list(Path("out/runs").rglob("*"))
    monkeypatch.setattr(*step, stale)
    assert "cannot be read (Stale file handle)" in optrlsvi(*RUN, "out")[2]
    assert list(Path("out/runs").rglob("*")) == stored


def test_score_tells_namesakes_apart(optrlsvi):
    for name in ("first.py", "second.py"):
        Path(name).write_text("import optrlsvi as o\nclass Agent(o.Uniform): ...")
    with claimed(Path("results/score-Agent"), "score", "Agent", "from", "../../first.py"):
        assert "in use" in optrlsvi("score", "first.py:Agent")[2]
        assert "holds the results of `optrlsvi score Agent from" in optrlsvi("score", "second.py:Agent")[2]


class Project:
    """A project with one notebook, and a finished study's outputs."""

    def __init__(self, root):
        self.root, self.results = root, root / "results"
        self.script, self.notebook = root / "notebooks/tour.py", root / "notebooks/tour.ipynb"
        self.script.parent.mkdir()
        self.script.write_text("# %%\nprint(1)\n")

    def study(self, *figures):
        with claimed(self.results, "study") as record:
            files = [self.results / name for name in ("tour.ipynb", *figures)]
            jupytext.write(jupytext.read(self.script), files[0])
            record.add(files[0], files[0])
            for figure in files[1:]:
                figure.write_bytes(os.urandom(8))
        return lambda: publish(files, self.script.parent, self.root, self.results / "published.json")

    def edit_notebook(self):
        notebook = nbformat.read(self.notebook, 4)
        notebook.cells.append(nbformat.v4.new_markdown_cell("My notes"))
        nbformat.write(notebook, self.notebook)


def test_publishing_replaces_and_removes_only_unchanged_figures(tmp_path):
    project, figures = Project(tmp_path), tmp_path / "figures"
    project.study("a.png", "b.png", "c.png")()
    (figures / "b.png").write_text("retouched")
    (figures / "d.png").write_text("mine")
    project.study("a.png")()
    assert sorted(path.name for path in figures.glob("*.png")) == ["a.png", "b.png", "d.png"]
    assert (figures / "a.png").read_bytes() == (project.results / "a.png").read_bytes()
    for name in ("b.png", "d.png"):
        with pytest.raises(ValueError, match=f"{name} .* would be replaced"):
            project.study(name)()


def test_publishing_loses_no_edit_to_either_file_of_a_notebook(tmp_path):
    project = Project(tmp_path)
    project.study()()
    project.edit_notebook()
    with pytest.raises(ValueError, match=r"tour\.ipynb has edits that its script lacks"):
        project.study()()

    finish = project.study()
    project.script.write_text("# %%\nprint(2)\n")
    os.utime(project.notebook, (0, 0))
    with pytest.raises(ValueError, match=r"tour\.py was edited while the study ran"):
        finish()
    assert not (project.results / "tour.ipynb").exists()  # so that the next call executes it again

    project.study()()
    assert "print(2)" in project.notebook.read_text()
    assert "My notes" in (project.results / "set-aside/notebooks/tour.ipynb").read_text()

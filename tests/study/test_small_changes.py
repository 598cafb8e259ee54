"""A config that keeps a little of the default study does a little work, and says what it is doing."""

from pathlib import Path

import pytest
from workflows import snakemake_here

import optrlsvi as o
from optrlsvi.files import PROJECT
from optrlsvi.plots.figures import describe_published
from optrlsvi.replication.publishing.redrawing import describe_redrawn
from optrlsvi.study.config_files import read_config
from optrlsvi.study.invocation import Invocation
from optrlsvi.study.planner import plan_configs
from optrlsvi.tables.text import write_csv

DEFAULT = read_config(PROJECT / "config/default.yaml")
PUBLISHED = o.load_study(PROJECT / "figures")


def extending(folder, text):
    (folder / "mine.yaml").write_text(f"extends: default.yaml\n{text}")
    return folder / "mine.yaml"


def all_but(name):
    return f"keep: [{', '.join(one for one in DEFAULT['experiments'] if one != name)}]"


@pytest.mark.parametrize(
    ("text", "notebooks"),
    [
        ("seeds: 4", ["tour", "scaling", "own_agent"]),
        ("keep: deceptive", []),
        ("keep: deceptive\nnotebooks: [tour]", ["tour"]),
        (all_but("lemmas"), ["scaling"]),
        (all_but("three_terms"), []),  # the notebook names only its figure
    ],
)
def test_keep_takes_a_notebook_only_with_all_the_experiments_that_it_reads(text, notebooks, tmp_path):
    assert read_config(extending(tmp_path, text))["notebooks"] == notebooks


def test_keep_brings_along_what_its_experiments_lean_on(tmp_path):
    def kept(text):
        return list(read_config(extending(tmp_path, text))["experiments"])

    assert kept("keep: [lane, shorter_leaps]") == ["laws", "shorter_leaps", "lane_tuning", "lane"]
    assert kept("keep: shorter_leaps\nexperiments: {shorter_leaps: {uses: []}}") == ["shorter_leaps"]
    assert kept("keep: lane\nexperiments: {lane_tuning: {seeds: 2}}") == ["lane_tuning", "lane"]
    with pytest.raises(ValueError, match="growth changes an experiment that is not kept"):
        kept("keep: lane\nexperiments: {growth: {seeds: 2}}")


def study_of(folder, curves, claims=None):
    write_csv(curves, folder / "curves.csv")
    write_csv(PUBLISHED.claims.iloc[:0] if claims is None else claims, folder / "claims.csv")
    return o.load_study(folder)


def test_a_studys_own_panel_replaces_the_published_one_and_the_rest_are_named(tmp_path):
    own = PUBLISHED.curves.query("experiment == 'laws' and figure == 'epsilon' and x < 1e-4")
    drawn = describe_redrawn(
        study_of(tmp_path, own.assign(slope=own.slope * 0 + 7.25)), PUBLISHED, "overview"
    )
    original = describe_published(PUBLISHED, "overview")
    for ours, theirs in zip(drawn.panels[:3], original.panels, strict=False):
        assert ours.y.tolist() == theirs.y.tolist()
    assert drawn.panels[3].x.max() < 1e-4 < original.panels[3].x.max()
    assert "7.25 in a small error" in drawn.words.answer
    kept = drawn.words.note.partition("As published")[2]
    assert all(word in kept for word in ("Time", "Features", "Horizon")) and "Model error" not in kept


def test_the_sentence_claims_no_more_than_the_new_grid_shows(tmp_path):
    own = PUBLISHED.curves.query("experiment == 'laws' and figure == 'epsilon'")
    claims = PUBLISHED.claims.query("experiment == 'laws' and claim == 'rate_epsilon'")
    study = study_of(tmp_path, own, claims)
    assert (
        describe_redrawn(study, PUBLISHED, "overview").words.answer
        == describe_published(PUBLISHED, "overview").words.answer
    )
    rough = own.assign(slope=float("nan"), fitted=False, ci_high=3 * own.y)
    study = study_of(tmp_path, rough, claims.assign(verdict="not tested", note="too few"))
    _, answer, note = describe_redrawn(study, PUBLISHED, "overview").words
    assert "unknown in ε" in answer and "not tested here, since too few" in answer
    assert "nan" not in note and "narrower" not in note


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("figure == 'price'", "too few points"),
        ("figure == 'epsilon' and agent == 'RLSVI'", "needs the kinds, agents"),
    ],
)
def test_a_figure_is_never_passed_off_as_redrawn(rows, words, tmp_path):
    study = study_of(tmp_path, PUBLISHED.curves.query(f"experiment == 'laws' and {rows}"))
    with pytest.raises(ValueError, match=words):
        describe_redrawn(study, PUBLISHED, "overview")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("epsilon", "keep laws or error_term"),
        ("idea", "leave it out"),
        ("practicl", "practical"),
        ("practical\nexperiments: {deceptive: {agents: RLSVI}}", "add that agent"),
    ],
)
def test_redraw_is_checked_before_any_run(name, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        plan_configs([extending(tmp_path, f"keep: deceptive\nredraw: {name}")])


@pytest.mark.slow
def test_one_command_redraws_a_figure_on_another_grid_and_names_each_last_job(tmp_path):
    grid = "{episodes: 20000, mdps: {epsilon: [0, 0.1, 0.2, 0.3], gap: [1, 0.5]}}"
    config = extending(tmp_path, f"keep: deceptive\nredraw: practical\nexperiments: {{deceptive: {grid}}}")
    status, printed, _ = snakemake_here(tmp_path, Invocation([str(config)]))
    assert status == 0 and "notebook" not in printed
    after = printed.partition("Simulated all in")[2]
    for words in ("Analysing deceptive.", "Drawing deceptive.", "Redrawing", "redrawn/practical.pdf"):
        assert words in after
    drawn = describe_redrawn(o.load_study(tmp_path / "results/mine"), PUBLISHED, "practical")
    assert drawn.panels[3].query("role == 'measured'").x.round(3).tolist() == [0.1, 0.2, 0.3]
    assert Path(tmp_path, "results/mine/redrawn/practical.png").stat().st_size > 50_000


def test_the_shipped_example_plans_only_its_grid():
    study = plan_configs([PROJECT / "examples/epsilon.yaml"])
    assert {case.title for case in study.cases()} == {"Model error"} and not study.config.notebooks

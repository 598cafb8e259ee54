"""What a finished study gives to a paper or a coauthor."""

import base64
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import planting
import pytest
from matplotlib.image import imread
from typesetting import compile_latex
from workflows import snakemake_here

import optrlsvi as o
from optrlsvi import plots
from optrlsvi.plots import figures
from optrlsvi.report.choice import chosen_curves, without_diagnostics
from optrlsvi.report.figure_table import one_page_table, points_of
from optrlsvi.report.latex_text import PLAIN_LETTERS, as_latex, note_on_letters
from optrlsvi.report.page import page_of
from optrlsvi.study.invocation import Invocation
from optrlsvi.study.planner import plan_study
from optrlsvi.tables.older import typed_curves, typed_summary
from optrlsvi.tables.text import FIGURE_NAMES, FIGURE_STYLE

FIGURES = str(Path(__file__).parents[2] / "figures")
TWO_COLUMNS = (
    r"\documentclass[twocolumn]{article}\usepackage[margin=1in]{geometry}\begin{document}%s\end{document}"
)


def table_of(*rows):
    """The table of points that are each an agent, a problem, and a regret or else a reward."""
    given = pd.DataFrame(rows, columns=["agent", "mdp", "regret", "reward"]).astype({"regret": float})
    y = given.regret.fillna(given.reward)
    labels = given.regret.isna().map({False: "Mean regret", True: "Mean reward per episode"})
    same = {"panel": given.mdp, "series": "", "role": "measured", "x": 100, "x_label": "Episodes K"}
    points = given.assign(**same, y=y, ci_low=y / 2, ci_high=y * 2, y_label=labels, interval_over="seeds")
    summary = typed_summary(given.assign(regret_unit=1, episodes=100, seeds=8))
    return one_page_table(points_of([typed_curves(points)]), summary)


def test_the_least_regret_and_the_most_reward_are_bold():
    rows = [("a", "lake", 20, 1), ("b", "lake", 10, 2), ("c", "lake", 10.001, 2)]
    table = table_of(*rows, ("a", "pole", None, 7), ("b", "pole", None, 3))
    assert re.findall(r"textbf\{(.*?)\}", table) == ["7.00", "10.0", "10.0"]
    assert "[10.0, 40.0]" in table and "reward per episode" in table and "table*" not in table


@pytest.mark.parametrize(("agents", "problems"), [(1, 1), (3, 24), (24, 3), (24, 9), (4, 4)])
def test_a_table_fits_one_page_of_a_paper(agents, problems, tmp_path):
    rows = [(f"Agent {a}", f"hard, d={d}", 1234 + a, 0) for a in range(agents) for d in range(problems)]
    table = table_of(*rows)
    assert table.count("scriptsize") == agents * problems and ("table*" in table) == (
        min(agents, problems) > 3
    )
    compile_latex(TWO_COLUMNS % table, tmp_path)


def test_a_table_that_would_not_fit_is_refused():
    with pytest.raises(ValueError, match="10 agents or settings on 10 problems do not fit"):
        table_of(*((f"a{a}", f"p{p}", 1, 0) for a in range(10) for p in range(10)))


def test_an_entry_that_is_alone_in_its_column_is_not_bold():
    study = o.load_study(FIGURES)
    rows = study.curves.query("experiment == 'needs' and mdp == 'Cliff' and y_name == 'regret'")
    alone = rows.assign(y_label=rows.y_label.mask(rows.agent == "OPT-RLSVI", "Another measure"))
    assert one_page_table(points_of([alone]), study.summary).count("textbf") == 1


def test_a_choice_keeps_its_own_points_and_no_slope_of_others():
    curves = o.load_study(FIGURES).curves.query("experiment == 'lane'")
    whole = chosen_curves(curves, ["RLSVI", "OPT-RLSVI"], ["lane"])
    assert list(whole.agent.unique()) == ["RLSVI", "OPT-RLSVI"] and whole.slope.notna().all()
    part = chosen_curves(curves, ["RLSVI"], ["H = 8", "lane, horizon=32"])
    assert part.x.tolist() == [8, 32] and part.slope.isna().all()


def test_no_problem_is_left_out_for_having_another_measure():
    labels = [("Regret", "a"), ("Local slope", "a"), ("Reward", "b"), ("Regret", "c")]
    panels = [pd.DataFrame([{"y_label": label, "mdp": mdp, "agent": "x"}]) for label, mdp in labels]
    assert pd.concat(without_diagnostics(panels)).y_label.tolist() == ["Regret", "Reward", "Regret"]


def test_export_writes_a_column_and_replaces_nothing_that_was_edited(optrlsvi):
    words = "export", FIGURES, "needs", "--problem", "Lane", "--agent", "RLSVI"
    assert optrlsvi(*words)[0] == 0
    table = Path("results/export/needs_regret.tex")
    assert "without noise" not in table.read_text() and "OPT" not in table.read_text()
    height, width, _ = imread(table.with_suffix(".png")).shape
    assert height < width == int(3.25 * 150)
    table.write_text("polished")
    assert "has changed" in optrlsvi(*words)[2] and table.read_text() == "polished"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "name the experiment"),
        (["lane", "--agent", "RLSV"], "did you mean 'RLSVI'"),
        (["needs", "--problem", "Lane", "--problem", "Lake"], "there is no problem 'Lake'"),
        (["law", "--figure", "T"], "there is no figure 'T'"),
    ],
)
def test_export_names_what_it_cannot_find(words, message, optrlsvi):
    assert message in optrlsvi("export", FIGURES, *words)[2] and not Path("results").exists()


def test_the_report_gives_each_figure_its_own_problems():
    front, *figures = page_of(Path(FIGURES)).split("<figure>")
    assert len(figures) == 10 and "σ = 1.5, λ = 0.01" in front and "Exponent of T" in front
    (warm_up,) = (one for one in figures if 'alt="warm_up"' in one)
    caption = warm_up.partition("<figcaption>")[2]
    assert "d = 32; H = 4; K = 4e14 by leaps of 0.1; 8 seeds" in caption and "hard" not in caption
    assert not re.search(r'(src|href)="(?!data:|#)', front + "".join(figures))


def test_names_in_our_own_symbols_compile_with_no_package_and_others_get_a_note(tmp_path):
    names = ["Greedy on φᵀθ̂", "Largest V̄", "Σᵢ x₁⁻¹", "Ȳ", "Zoë", *sorted(PLAIN_LETTERS)]
    assert not note_on_letters(" ".join(names)) and as_latex(*names).isascii()
    assert r"\hat" in as_latex("θ̂") and "^" in as_latex("φᵀ") and as_latex("Zoe\u0308") == as_latex("Zoë")
    assert "may lack Жℝ均:" in note_on_letters("均 and Ж in ℝ")
    compile_latex(TWO_COLUMNS % "\n\n".join(map(as_latex, names)), tmp_path)


CONFIG = """
episodes: 1000
seeds: 2
style: {colours: {RLSVI: crimson}}
agents:
  First: {type: uniform}
  Second: {type: rlsvi, ridge: 2}
experiments:
  late:
    kind: sweep
    against: horizon
    measure: late_regret
    agents: [Second, RLSVI]
    style: {x_scale: linear, y_scale: linear, width: 4, font_size: 7}
    mdps: {family: riverswim, states: 3, horizon: [4, 6]}
  median:
    kind: sweep
    against: sigma
    reduce: {seed: median}
    agents: RLSVI
    seeds: 3
    settings: {RLSVI: {sigma: [2, 5]}}
    mdps: {family: riverswim, states: 3, horizon: 4}
  both:
    kind: sweep
    against: horizon
    measure: [regret, late_regret]
    agents: RLSVI
    tuned_by: pick
    mdps: &rivers {family: riverswim, states: 3, horizon: [4, 6]}
  pick: {kind: tuning, agents: RLSVI, settings: {RLSVI: {sigma: [3, 6]}}, mdps: *rivers}
  mixed:
    agents: [First, RLSVI]
    mdps:
      - {label: "River, wide", family: riverswim, states: 3, horizon: 4}
      - {label: "Pond, wide", family: riverswim, states: 2, horizon: 4}
      - {family: lock, d: 4, horizon: 3}
  errors:
    kind: misspecification
    agents: RLSVI
    mdps: {family: hard, d: 4, horizon: 3, gap: 0.5, epsilon: [0, 0.1, 0.2]}
"""


def planted_regret(run):
    """An episode costs a share of H that depends on the agent, and on its σ, the seed and ε."""
    share = {1.0: 0.01, 2: 0.03}[getattr(run.agent, "ridge", 1.0)] * getattr(run.agent, "sigma", 1.5) / 1.5
    return run.k * (run.H * share * (1 + 9 * (run.seed == 2)) + run.point.get("epsilon", 0) ** 2)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """A study's folder, and what it printed."""
    folder = tmp_path_factory.mktemp("shared")
    (folder / "s.yaml").write_text(CONFIG)
    with pytest.MonkeyPatch.context() as patch:
        planting.install(patch, planted_regret)
        status, output, _ = snakemake_here(folder, Invocation([str(folder / "s.yaml")]))
    assert status == 0, output
    return folder / "results/s", output


@pytest.fixture
def export(finished, optrlsvi, monkeypatch):
    """Export from that study. Returns the figure, and the table's caption and rows of values."""
    drawn = []
    figure_of = figures.figure_of
    monkeypatch.setattr(figures, "figure_of", lambda drawing: drawn.append(figure_of(drawing)) or drawn[-1])

    def call(experiment, *words, study=finished[0]):
        status, _, errors = optrlsvi("export", str(study), experiment, *words)
        assert status == 0, errors
        table = next(Path("results/export").glob(f"{experiment}_*.tex")).read_text()
        rows = [re.findall(r"parfillskip=0pt ((?:\\textbf\{)?[\d.,]+)", row) for row in table.split(r"\\")]
        values = [[cell.replace(r"\textbf{", "*") for cell in row] for row in rows if row]
        return drawn[-1], table.replace("~", " "), values

    return call


def test_an_exported_table_has_the_numbers_of_its_figure(export):
    figure, table, values = export("late")
    assert "Mean late regret per episode (riverswim, states = 3)" in table
    assert values == [["0.120", "0.180"], ["*0.0400", "*0.0600"]]
    np.testing.assert_allclose(
        [line.get_ydata() for line in figure.axes[0].lines], [[0.12, 0.18], [0.04, 0.06]]
    )
    _, table, values = export("median")
    assert "Median regret" in table and " = 5" in table and values == [["53.3", "133"]]
    _, table, values = export("mixed", "--agent", "RLSVI", "--problem", "wide")
    assert "River, wide" in table and "Pond, wide" in table and values == [["40.0", "40.0"]]
    assert export("mixed", "--problem", "lock")[2] == [["*30.0"], ["*30.0"]]


def test_each_measure_of_a_sweep_can_be_exported(export, finished, optrlsvi):
    assert export("both", "--measure", "late_regret")[2] == [["0.0800", "0.120"]]
    assert "also has late_regret: choose with --measure" in optrlsvi("export", str(finished[0]), "both")[1]
    assert "a tuning has no results" in optrlsvi("export", str(finished[0]), "pick")[2]


def test_the_report_repeats_what_the_console_said_against_a_tuning(finished):
    folder, output = finished
    doubt = "sigma is on the edge of what was tried, at 3"
    assert doubt in output and page_of(folder).count(doubt) == 2


def test_the_study_the_export_and_python_draw_the_same_colours_and_style(export, finished, tmp_path):
    figure = export("late")[0]
    axes = figure.axes[0]
    assert [line.get_color() for line in axes.lines] == ["#AA4499", "#dc143c"]
    assert (axes.get_xscale(), axes.get_yscale(), figure.get_figwidth(), axes.xaxis.label.get_size()) == (
        "linear",
        "linear",
        4,
        7,
    )
    assert [line.get_color() for line in export("late", "--agent", "Second")[0].axes[0].lines] == ["#AA4499"]
    assert [export(*words)[0].get_figwidth() for words in (["median"], ["late", "--width", "5"])] == [3.25, 5]
    plots.save(
        plots.draw(o.load_study(finished[0]).curves.query("experiment == 'late'"), "regret"),
        tmp_path / "mine.png",
    )
    assert (tmp_path / "mine.png").read_bytes() == (finished[0] / "figures/late_regret.png").read_bytes()


def test_a_study_of_an_earlier_release_is_exported_in_the_style_of_its_manifest(export, finished, tmp_path):
    old = shutil.copytree(finished[0], tmp_path / "old")
    curves = pd.read_csv(old / "tables/curves.csv").drop(columns=[*FIGURE_NAMES, *FIGURE_STYLE])
    curves.assign(y_scale="log").to_csv(old / "tables/curves.csv", index=False)
    figure, _, values = export("late", study=old)
    assert figure.axes[0].lines[0].get_color() == "#AA4499" and figure.axes[0].get_yscale() == "linear"
    assert values == [["0.120", "0.180"], ["*0.0400", "*0.0600"]]


def test_the_report_has_the_studys_own_figures_and_every_problem(finished):
    front, *pictures = page_of(finished[0]).split("<figure>")
    assert "River, wide: riverswim" in front and "<li>lock; d = 4" in front
    assert base64.b64encode((finished[0] / "figures/late_regret.png").read_bytes()).decode() in pictures[0]
    assert all(
        words in pictures[3].partition("<figcaption>")[2] for words in ("River, wide", "Pond, wide", "lock")
    )


def test_the_closing_words_and_the_report_have_the_exponent_of_epsilon_and_the_defaults(finished):
    page = page_of(finished[0])
    assert re.search(r"exponent_epsilon +RLSVI +random +2\.00", finished[1])
    assert re.search(r"Exponent of ε in the floor.*>2\.00<", page)
    assert all("λ = 2; by default σ = 1.5, clip = False" in text for text in (finished[1], page))


@pytest.mark.parametrize(
    ("colours", "message"),
    [
        ({"RLSVI": "bleu"}, "give a name such as"),
        ({"RLSVI": None}, "in quotes"),
        ({"RLSV": "red"}, "did you mean 'RLSVI'"),
    ],
)
def test_a_bad_colour_is_refused(colours, message):
    with pytest.raises(ValueError, match=f"style.colours.*{message}"):
        plan_study(
            {
                "name": "s",
                "style": {"colours": colours},
                "experiments": {"e": {"mdps": {"family": "riverswim"}}},
            }
        )

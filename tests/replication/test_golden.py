"""A study of every kind of experiment on rough planted runs.

Its tables must stay as they are in golden/. Each number that the docs publish is also worked out again from
the table of runs, with pandas and by its definition.
"""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import planting
import pytest
from rough import rough
from workflows import study_in

from optrlsvi.plots.description import is_along_run
from optrlsvi.study.yaml_file import read_yaml
from optrlsvi.tables.older import typed_curves, typed_summary
from optrlsvi.tables.text import FIGURE_NAMES, FIGURE_STYLE, read_csv

GOLDEN = Path(__file__).parents[1] / "golden"
TYPED = [*FIGURE_NAMES, *FIGURE_STYLE, "default_settings", "label_parts", "leap"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    with pytest.MonkeyPatch.context() as monkeypatch:
        planting.install(monkeypatch, rough)
        return study_in(tmp_path_factory.mktemp("golden"), read_yaml(GOLDEN / "study.yaml"))[1]


@pytest.mark.parametrize("name", ["claims", "questions", "summary", "curves"])
def test_the_tables_keep_their_rows(name, study):
    cells = pd.read_csv(study.folder / f"{name}.csv", dtype=object, keep_default_na=False)
    if os.environ.get("OPTRLSVI_NEW_GOLDEN"):
        cells.drop(columns=TYPED, errors="ignore").to_csv(GOLDEN / f"{name}.csv", index=False)
    assert (cells.leap.astype(float) == 0).all()
    expected = pd.read_csv(GOLDEN / f"{name}.csv")
    found = pd.read_csv(study.folder / f"{name}.csv").drop(columns=TYPED, errors="ignore")
    pd.testing.assert_frame_equal(found, expected, rtol=1e-4, atol=1e-9)


def test_a_table_of_an_earlier_release_gets_the_typed_columns_that_a_new_one_has(study):
    """The golden tables have the earlier form, so their words vouch for the new columns too."""
    old = typed_curves(read_csv(GOLDEN / "curves.csv"))
    new = study.curves
    for column in ("x_name", "y_name", "y_better"):
        is_known = old[column] != ""
        assert is_known.mean() > 0.3 and (old[column] == new[column])[is_known].all()
    assert is_along_run(old).equals(is_along_run(new))
    assert list(old.series_key) == list(new.series_key.where(new.experiment_kind == "scorecard", ""))
    for name in ("score", "episodes_to_learn", "smallest_safe"):
        assert (new.y_name == name).any() and ((old.y_name == name) == (new.y_name == name)).all()
    # Only a new table can tell a comma within a value from one between two.
    old_parts = typed_summary(read_csv(GOLDEN / "summary.csv")).label_parts
    assert set(study.summary.env[old_parts != study.summary.label_parts]) == {"CliffWalking-v1"}


@pytest.fixture
def published(study):
    rows = pd.concat([study.claims, study.questions])

    def estimate(experiment, claim, agent, case=None):
        same = rows[(rows.experiment == experiment) & (rows.claim == claim) & (rows.agent == agent)]
        (value,) = same.estimate if case is None else same.estimate[same.case == case]
        return pytest.approx(value, rel=2e-5)

    return estimate


def runs(study, experiment, agent):
    return study.runs_of(experiment).query("agent == @agent")


def setting(table, name):
    return table.settings.map(lambda text: json.loads(text)[name])


def worst_case(table, keys, column="regret"):
    return table.groupby([*keys, "gap"])[column].mean().groupby(keys).max()


def final(table):
    return table[table.episode == table.groupby("run").episode.transform("max")]


def slope(series, idle=0):
    return np.polyfit(np.log(series.index.to_numpy(float) - idle), np.log(series), 1)[0]


def late(table, column="regret"):
    """Each run's last row, with its growth per episode since the checkpoint nearest to half-way."""
    last = table.episode.max()
    half = min(table.episode.unique(), key=lambda episode: abs(episode - last / 2))
    ends = table[table.episode == last]
    growth = ends[column].to_numpy() - table[table.episode == half][column].to_numpy()
    return ends.assign(late=growth / (last - half))


def crossing(x, y, level):
    """Where the broken line through the points first comes up to `level`."""
    after = np.flatnonzero(np.asarray(y) >= level)[0]
    around = slice(max(after - 1, 0), after + 1)
    return np.interp(level, np.asarray(y)[around], np.asarray(x)[around])


def for_good(values):
    return np.array([min(values[start:]) for start in range(len(values))])


def test_the_exponent_of_t(study, published):
    regret = worst_case(runs(study, "growth", "OPT-RLSVI"), ["episode"])
    assert slope(regret.loc[1000:]) == published("growth", "rate_T", "OPT-RLSVI")
    assert slope(regret.loc[10_000:]) != published("growth", "rate_T", "OPT-RLSVI")


@pytest.mark.parametrize(
    ("axis", "symbol", "idle", "scales"), [("d", "d", 2, (1, 2)), ("horizon", "H", 1, (3, 4))]
)
def test_the_exponents_at_a_fixed_scale(axis, symbol, idle, scales, study, published):
    table = final(runs(study, "law", "OPT-RLSVI")).query(f"title == 'Along {symbol}'")
    regret, other = (worst_case(table[table.multiple == scale], [axis]) for scale in scales)
    assert slope(regret, idle) == published("law", f"rate_{symbol}", "OPT-RLSVI")
    assert slope(regret) == published("law", f"rate_{symbol}_raw", "OPT-RLSVI")
    assert slope(regret.iloc[2:], idle) == published("law", f"rate_{symbol}_large", "OPT-RLSVI")
    assert slope(other, idle) == published("law", f"rate_{symbol}_other_scale", "OPT-RLSVI")


def logarithms(regret):
    sizes = regret.index.to_frame()
    return np.log([sizes.sigma * 0 + np.e, sizes.sigma, sizes.d - 2, sizes.horizon - 1, sizes.episode]).T


def test_the_joint_fit_its_collapse_and_its_predictions(study, published):
    table = runs(study, "law", "OPT-RLSVI")
    keys = ["sigma", "d", "horizon", "episode"]
    near_a_quarter = {100_000: 31_623, 200_000: 63_246}
    length = table.groupby("run").episode.transform("max")
    read = table[(table.episode == length) | (table.episode == length.map(near_a_quarter))]
    by_gap = read.groupby([*keys, "gap"]).regret.mean().unstack()
    regret = by_gap.max(axis=1)[~by_gap.idxmax(axis=1).isin([1, 0.00390625])]
    fit = np.linalg.lstsq(logarithms(regret), np.log(regret))[0]
    assert list(fit[1:]) == [
        published("law", f"law_{name}", "OPT-RLSVI") for name in ("scale", "d", "H", "K")
    ]

    ends = worst_case(final(table), keys)
    shares = ends / np.exp(logarithms(ends) @ [0, 1, 1.5, 1, 0.5])
    assert shares.max() / shares.min() == published("law", "collapse", "OPT-RLSVI", "σ·d^1.5·H·√K")

    held_out = final(runs(study, "law", "Formula")).groupby([*keys, "gap"]).regret.mean()
    held_out = held_out[held_out.groupby("d").idxmax()]
    shares = held_out / np.exp(logarithms(held_out) @ fit)
    assert shares.min() == published("law", "predicted_least", "Formula")
    assert shares.max() == published("law", "predicted_most", "Formula")


def test_the_floor_and_the_bend(study, published):
    table = runs(study, "deceptive", "Not told").query("horizon == 3")
    level = worst_case(late(table), ["epsilon"], "late")
    floor = (level - level[0]).iloc[1:]
    assert slope(floor) == published("deceptive", "exponent_epsilon", "Not told")
    assert floor[0.08] / 0.08 == published("deceptive", "floor_per_epsilon", "Not told")
    covered = floor.loc[: 1 / 30]
    assert slope(covered) == published("deceptive", "rate_epsilon", "Not told")
    term = covered.index * 5**1.5 * 3**2.5
    assert max(covered / (term * (1 + term))) == published("deceptive", "floor", "Not told", "deceptive")

    regret = worst_case(table, ["episode", "epsilon"]).unstack()
    bends = {
        one: crossing(regret.index, for_good((regret[one] / regret[0]).values), 2) for one in floor.index
    }
    assert slope(pd.Series(bends)) == published("deceptive", "crossover", "Not told")


def test_late_regret_along_an_argument(study, published):
    table = late(runs(study, "floor", "OPT-RLSVI"))
    by_horizon = worst_case(table.query("title == 'By H'"), ["horizon"], "late")
    assert slope(by_horizon) == published("floor", "exponent", "OPT-RLSVI", "By H")
    drawn = table.query("title == 'Random'")
    mean = worst_case(drawn, ["epsilon"], "late")
    assert mean[0] == published("floor", "first", "OPT-RLSVI", "Random")
    assert mean[0.128] == published("floor", "last", "OPT-RLSVI", "Random")
    worst_draw = worst_case(drawn, ["epsilon", "draw"], "late")[0.128].max()
    assert worst_draw == published("floor", "worst_draw_last", "OPT-RLSVI")


def test_the_smallest_safe_scales(study, published):
    table = runs(study, "lock_in", "RLSVI").query("d == 3")
    regret = table.pivot(index=["horizon", "sigma", "seed"], columns="episode", values="regret")
    half_way = regret.apply(
        lambda row: np.exp(np.interp(np.log(5e4), np.log(row.index), np.log(row))), axis=1
    )
    locked = (regret[100_000] > 2**0.75 * half_way).groupby(["horizon", "sigma"]).mean().unstack()
    safe = locked.apply(lambda row: crossing(row.index, -row, -0.05), axis=1)
    assert slope(safe) == published("lock_in", "safe_H", "RLSVI")

    table = runs(study, "ties", "RLSVI")
    steps = table.groupby(["run", "seed"])[["regret", "uniform_regret"]].diff()
    ends = final(table.assign(trapped=steps.regret > 1.5 * steps.uniform_regret))
    trapped = ends.groupby(["d", "sigma"]).trapped.mean().unstack()
    safe = trapped.apply(lambda row: crossing(row.index, for_good(-row.values), -0.25), axis=1)
    assert slope(safe) == published("ties", "safe_d", "RLSVI")


def test_the_exponents_at_the_best_scale(study, published):
    regret = worst_case(final(runs(study, "best", "LSVI-UCB")), ["d", "horizon"])
    other = worst_case(final(runs(study, "best", "RLSVI")), ["d", "horizon"])
    d, horizon = regret.index.to_frame().to_numpy().T
    assert slope(regret[:, 3], 2) == published("best", "slope_d", "LSVI-UCB")
    assert slope(regret[4], 1) == published("best", "slope_H", "LSVI-UCB")
    assert slope((other / regret)[:, 3], 2) == published("best", "price_d", "RLSVI")
    lower_bound = (d - 2) * (horizon - 1) * np.sqrt(horizon * 100_000)
    assert max(regret / lower_bound) == published("best", "lower_most", "LSVI-UCB")


def test_the_episodes_to_learn_the_lock(study, published):
    def needed(run):
        margin = np.diff(run.uniform_regret / 2 - run.regret, prepend=0) / np.diff(run.episode, prepend=0)
        return crossing(run.episode, for_good(margin), 0)

    table = runs(study, "lock", "RLSVI").query("d == 4")
    medians = table.groupby(["horizon", "seed"]).apply(needed).groupby("horizon").median()
    assert slope(medians) == published("lock", "exponent_H", "RLSVI")


def test_the_default_values_numbers(study, published):
    error = worst_case(final(runs(study, "range", "RLSVI")), ["agent"], "worst_q_error")
    assert error.item() == published("range", "bounded_q", "RLSVI")
    table = final(runs(study, "map", "OPT-RLSVI"))
    regret = worst_case(table[setting(table, "alpha_upper") == 0.7], ["sigma"])
    assert regret.min() == published("map", "best", "OPT-RLSVI", "Hard, alpha_upper=0.7")


def test_the_scorecard(study, published):
    table = final(runs(study, "scorecard", "PSRL")).fillna({"gap": 0})
    for name, own in zip(("score", "score_shared"), (table[~table.shared], table[table.shared]), strict=True):
        means = own.groupby(["mdp", "gap"])[["regret", "uniform_regret"]].mean()
        shares = (means.regret / means.uniform_regret).groupby("mdp").max()
        assert shares["Hard"] == published("scorecard", name, "PSRL", "Hard")
        assert shares["Simplex"] == published("scorecard", name, "PSRL", "Simplex")
        assert shares.drop("Lock").median() == published("scorecard", name, "PSRL", "Median")


def test_the_theorem_and_its_warm_up(study, published):
    table = runs(study, "theorem", "Paper").query("d == 2 and horizon == 2")
    bound = table.sigma * 4 * np.sqrt(table.episode) + 8 / table.alpha_lower**2
    assert max(table.regret / bound) == published("theorem", "theorem", "Paper")
    steps = table.groupby("episode").warm_up_steps.mean() / 2
    assert crossing(steps.index, -steps / steps.index, -0.5) / 2 == published(
        "theorem", "warm_up_length", "Paper"
    )


def test_the_exponent_of_s_and_the_chain(study, published):
    regret = final(runs(study, "states", "OPT-RLSVI")).query("d == 3").groupby("states").regret.mean()
    assert slope(regret) == published("states", "rate_S", "OPT-RLSVI", "d=3")
    table = runs(study, "chain", "RLSVI").query("horizon == 25")
    needed = table.groupby("instance").apply(lambda run: crossing(run.episode, run.full_rewards, 10))
    assert needed.median() == published("chain", "chain", "RLSVI")

"""The tables in figures/ are what today's code and default config give.

A slice of each experiment is simulated again: under each label and family, the cheapest case of each agent.
The published means and curves must then follow from the published runs.
"""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import optrlsvi as o
from optrlsvi.catalogue.problems import Subject
from optrlsvi.files import PROJECT
from optrlsvi.runs.evaluate import evaluate
from optrlsvi.runs.runner import spec_of
from optrlsvi.study.agent_plans import plan_agents
from optrlsvi.study.config_files import read_config
from optrlsvi.study.expansion import expand
from optrlsvi.study.grid_defaults import with_grid_defaults
from optrlsvi.study.schema import validate

PUBLISHED = o.load_study(PROJECT / "figures")
CONFIG = with_grid_defaults(validate(read_config(PROJECT / "config/default.yaml")), [])
EXPERIMENTS = [name for name, experiment in CONFIG.experiments.items() if experiment.kind != "tuning"]
SEEDS = 8
QUICK_WORK = 7e5
QUICK_AGENTS = ("opt_rlsvi", "rlsvi", "lsvi_ucb")  # others take seconds each to compile
# Their own noise decides each choice. For any other agent, a processor's rounding may decide a tie.
NOISY_AGENTS = ("opt_rlsvi", "rlsvi", "lsvi_phe", "lmc_lsvi", "tabular_rlsvi")


def rows_of(table, experiment, case, keys):
    rows = table[(table.experiment == experiment) & (table.mdp == case.label) & (table.agent == case.agent)]
    varied = [] if case.candidate is None else [f"{key}={case.settings[key]}" for key in case.varied]
    rows = rows[rows.variant == ", ".join([*varied, *[f"×{case.multiple:g}"] * (case.multiple != 1)])]
    for key in keys:
        rows = rows[rows[key] == case.point[key]]
    return rows


def work(case):
    if case.leap:
        return 5e4 * case.point["d"] ** 2 * case.point["horizon"] / 48 / case.leap
    return (
        case.episodes * case.point.get("horizon", 1) * case.point.get("d", case.point.get("size", 1)) ** 0.5
    )


def slice_of(experiment):
    found = {}
    for case in sorted(expand(CONFIG, experiment, plan_agents(CONFIG, experiment, []), []), key=work):
        if not case.shared:
            found.setdefault((case.title, case.point["family"], case.point.get("mode"), case.agent), case)
    return list(found.values())


def both_regrets(experiment, case, store):
    """Each seed's final regret, as it is now and as it was published."""
    published = rows_of(PUBLISHED.finals, experiment, case, case.point).regret.to_numpy()
    assert len(published) == case.seeds
    if case.candidate is None:  # its tuning's choice is published too
        (settings,) = rows_of(PUBLISHED.summary, experiment, case, []).settings
        case = replace(case, settings=json.loads(settings))
    seeds = case.seed_range[:SEEDS]
    runs = evaluate(Subject.of(case.source), spec_of(case), case.episodes, seeds, store, leap=case.leap)
    return runs.regret[:, -1], published[: len(seeds)]


def agree(now, published, is_noisy):
    """Rounding may send a rare run elsewhere. Where it decides ties it may send all, but not their mean."""
    if np.isclose(now, published, rtol=1e-4).mean() >= 0.75:
        return True
    error = np.sqrt((now.var() + published.var()) / len(now))
    return not is_noisy and abs(now.mean() - published.mean()) <= 4 * error + 0.02 * published.mean()


def parts():
    """Each experiment's quick cases, and the others."""
    for experiment in EXPERIMENTS:
        cases = slice_of(experiment)
        quick = [case for case in cases if work(case) <= QUICK_WORK and case.agent_source in QUICK_AGENTS]
        slow = [case for case in cases if case not in quick]
        yield from [pytest.param(experiment, quick, id=experiment)] * bool(quick)
        yield from [pytest.param(experiment, slow, id=f"{experiment}, slow", marks=pytest.mark.slow)] * bool(
            slow
        )


@pytest.mark.parametrize(("experiment", "cases"), list(parts()))
def test_a_slice_of_each_experiment_gives_its_published_runs(experiment, cases, tmp_path):
    for case in cases:
        now, published = both_regrets(experiment, case, tmp_path)
        assert agree(now, published, case.agent_source in NOISY_AGENTS), (
            case.label,
            case.agent,
            now,
            published,
        )


def test_another_noise_on_the_rewards_would_be_noticed(tmp_path):
    case = next(case for case in slice_of("needs") if case.title == "Cliff" and case.agent == "RLSVI")
    noisier = replace(case, source=case.source | {"reward_noise": 0.45})
    assert not agree(*both_regrets("needs", noisier, tmp_path), is_noisy=True)


def worst_means(finals, keys):
    """The mean over seeds and random instances, and then the worst of all else that shares a label."""
    alternatives = ["gap", "script", "scattered_is_better"]
    means = finals.groupby([*keys, *alternatives], dropna=False).regret.mean()
    return means.groupby(keys).max()


def test_the_published_summary_follows_from_the_published_runs():
    keys = ["experiment", "mdp", "agent", "variant"]
    expected = worst_means(PUBLISHED.finals, keys)
    pd.testing.assert_series_equal(PUBLISHED.summary.set_index(keys).regret.sort_index(), expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("experiment", "size", "rival"), [("lane", "H", "RLSVI"), ("ceiling", "d", "Clipped RLSVI")]
)
def test_the_curves_and_ratios_of_the_traps_follow_from_the_published_runs(experiment, size, rival):
    means = worst_means(PUBLISHED.finals.query("experiment == @experiment"), ["agent", size])
    curves = PUBLISHED.curves.query("experiment == @experiment").sort_values(["agent", "x"])
    np.testing.assert_allclose(curves.y, means, rtol=1e-4)
    (ratio,) = PUBLISHED.questions.query(
        "experiment == @experiment and claim == 'ratio' and agent == @rival"
    ).estimate
    assert ratio == pytest.approx(means[rival].iloc[-1] / means["OPT-RLSVI"].iloc[-1], rel=1e-4)


def test_the_exponents_of_the_first_figure_follow_from_the_published_runs():
    finals = PUBLISHED.finals.query("experiment == 'laws' and agent == 'OPT-RLSVI'")
    claims = PUBLISHED.claims.query("experiment == 'laws' and agent == 'OPT-RLSVI'").set_index(
        ["claim", "case"]
    )
    lengths = PUBLISHED.summary.query("experiment == 'laws'").groupby("mdp").episodes.first().astype(float)
    finals = finals.assign(K=finals.mdp.map(lengths), label=finals.mdp.str.partition(",")[0])
    for claim, label, axis in (
        ("rate_T", "Time", "K"),
        ("rate_d", "Features", "d"),
        ("rate_H", "Horizon", "H"),
    ):
        worst = finals[finals.label == label].groupby([axis, "gap"]).regret.mean().groupby(axis).max()
        slope = np.polyfit(np.log(worst.index.to_numpy(float)), np.log(worst), 1)[0]
        assert slope == pytest.approx(claims.estimate[claim, label], abs=1e-4)

"""Fits, intervals and verdicts, on curves whose truth is known."""

import numpy as np
import pytest

from optrlsvi.analysis import bootstrap, fits, verdicts
from optrlsvi.analysis.cells import Cell
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.experiments import analyse
from optrlsvi.analysis.findings import Evidence
from optrlsvi.engine.result import log_spaced
from optrlsvi.plots import draw, save
from optrlsvi.study.kinds import KINDS
from optrlsvi.study.tuning import objective

K = log_spaced(10**6)
GAPS = [1, 0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625]


def cell(regret, name, gap=None, d=4, horizon=4, family="hard"):
    facts = {
        "agent": "A",
        "agent_type": "rlsvi",
        "theory": False,
        "settings": {},
        "scale": None,
        "candidate": 0,
    }
    facts |= {"mdp": "m", "point": {"family": family}, "states": 2, "epsilon": 0.0, "l_phi": 1.0}
    return Cell(**facts, gap=gap, d=d, horizon=horizon, run=name, episodes=K, measures={"regret": regret})


@pytest.mark.parametrize("truth", [0.3, 0.5, 1.0])
def test_intervals_cover_a_known_exponent(truth):
    rng, estimates = np.random.default_rng(0), []
    for trial in range(200):
        noise = np.exp(0.1 * rng.normal(size=(16, len(K))))
        estimates.append(bootstrap.summarise(Envelope.of([cell(3 * K**truth * noise, str(trial))]).slope))
    value, low, high = np.array(estimates).T
    assert value.mean() == pytest.approx(truth, abs=0.003)
    assert 0.88 <= np.mean((low <= truth) & (truth <= high)) <= 0.99


def test_the_envelope_of_curves_that_saturate_is_a_square_root():
    """Regret min(gK, c/g) grows like √K only through the worst gap."""
    cells = [
        cell(np.tile(np.minimum(g * K, 100 / g), (2, 1)), str(g), g) for g in 2.0 ** -np.arange(0, 10, 0.25)
    ]
    envelope = Envelope.of(cells)
    assert envelope.slope[0] == pytest.approx(0.5, abs=0.005)
    assert K[envelope.window][0] == 126
    assert envelope.interior_at(10**6) and not envelope.interior_at(10)
    assert Envelope.of(cells[:8]).grid_too_short


def test_the_maximum_is_taken_inside_each_draw():
    seeds = np.array([[1.0], [3.0]] * 4) * K
    regret = Envelope.of([cell(seeds, str(gap), gap) for gap in GAPS]).regret[:, 0]
    assert regret[0] == 2 and regret[1:].mean() > 2.3


def test_exponents_in_d_and_h_are_recovered_raw_and_corrected():
    rng, cells = np.random.default_rng(1), []
    for d, horizon in [(3, 4), (4, 4), (6, 4), (8, 4), (4, 3), (4, 8), (4, 16)]:
        regret = d * (d - 2) * horizon**1.5 * (horizon - 1) * np.sqrt(K) * rng.uniform(0.9, 1.1, (16, 1))
        cells.append(cell(regret, f"{d} {horizon}", d=d, horizon=horizon))
    claims = analyse("scaling", "x", Evidence(cells)).claims.set_index("claim")
    for claim, truth in {"rate_T": 0.5, "rate_d": 2, "rate_H_fixed_K": 2.5, "rate_H_fixed_T": 2}.items():
        row = claims.loc[claim]
        assert row.ci_low - 1e-9 <= truth <= row.ci_high + 1e-9 and row.ci_high - row.ci_low < 0.1
        assert (row.predicted, row.verdict, row.attained) == (truth, "consistent", "yes")
    assert claims.estimate["rate_d_raw"] == pytest.approx(claims.predicted["rate_d_raw"], abs=0.04)
    assert claims.estimate["rate_d_raw"] > 2.7


def test_instances_widen_the_interval():
    draws = [bootstrap.mean_draws(np.full(16, value), "x") for value in (1.0, 2.0, 6.0)]
    assert tuple(bootstrap.summarise(bootstrap.over_instances(draws, "x"))) == pytest.approx((3, 1, 6))
    assert bootstrap.median_draws([np.array([1, 2, np.inf]), np.array([3.0, 4.0])], "x")[0] == 3


def test_readings_between_checkpoints():
    x = np.array([1, 10, 100])
    assert fits.value_at(x, x**2.0, 30) == pytest.approx(900)
    assert fits.first_reaching(x, np.array([[0, 1, 10], [0, 1, 2], [5, 5, 5]]), 4).tolist() == [40, np.inf, 1]
    assert fits.staying_above(x, np.array([[9, 1, 10], [9, 9, 1]]), 4).tolist() == [40, np.inf]
    assert fits.late_rate(x, np.array([5.0, 20, 200])) == 2


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (0.47, 0.54, ("consistent", "yes")),
        (0.2, 0.3, ("consistent", "no")),
        (0.4, 0.5, ("consistent", "unclear")),
        (0.5, 0.6, ("inconclusive", "unclear")),
        (0.6, 0.7, ("inconsistent", "no")),
    ],
)
def test_a_bound_can_hold_without_being_attained(low, high, expected):
    bound = verdicts.at_most(0.5, 0.05)
    assert (verdicts.verdict(bound, low, high), verdicts.attained(bound, low, high)) == expected


def test_a_broken_agent_earns_inconsistent_and_a_sound_one_consistent(run_experiment):
    agents = {
        "sound": {"type": "opt_rlsvi", "sigma": 1.0},
        "never explores": {"type": "opt_rlsvi", "sigma": 0, "alpha_upper": 99},
    }
    mdps = {"family": "hard", "d": 4, "horizon": 3, "gap": GAPS}
    _, findings = run_experiment(
        {"kind": "scaling", "mdps": mdps, "agents": list(agents), "episodes": 20_000, "seeds": 48}, agents
    )
    assert findings.claims.verdict.tolist() == ["consistent", "inconsistent"]


def test_the_tuning_objective_by_hand():
    # The worst gap's mean is 4 on the first MDP and 9 on the second.
    assert objective([("a", 1, 3.0), ("a", 1, 5.0), ("a", 0.5, 1.0), ("b", None, 9.0)]) == pytest.approx(6)


SMALL = {
    "compare": {"family": "riverswim", "states": 3, "horizon": 1},
    "scaling": {"family": "hard", "d": 3, "horizon": 2, "gap": 1},
    "typical": {
        "family": "simplex",
        "states": 3,
        "actions": 2,
        "d": [1, 2],
        "horizon": 2,
        "instance": [0, 1],
    },
    "warm_up": {"family": "hard", "d": [3, 4], "horizon": 2, "gap": 1},
    "proof": {"family": "riverswim"},
    "misspecification": {"family": "hard", "d": 3, "horizon": [2, 3], "gap": 0.5, "epsilon": 0.1},
    "default_value": {"family": "chain", "size": 4},
    "chain": {"family": "chain", "size": [4, 5]},
    "deep_sea": {"family": "deep_sea", "size": [3, 12]},
    "states": {"family": "smooth", "d": 2, "horizon": 2, "states": [5, None]},
}


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize(("seeds", "episodes"), [(1, 1), (3, 60)])
def test_every_kind_copes_with_a_sparse_grid(kind, seeds, episodes, run_experiment, tmp_path):
    name = r"_$\oops$ <b>"  # matplotlib would hide it, or fail on it as mathematics
    experiment = {"kind": kind, "mdps": SMALL[kind], "agents": name, "episodes": episodes, "seeds": seeds}
    _, findings = run_experiment(experiment, {name: {"type": "opt_rlsvi"}})
    assert set(findings.claims.verdict) <= {"consistent", "inconsistent", "inconclusive"}
    assert set(findings.curves.figure) <= set(KINDS[kind].figures)
    for figure in KINDS[kind].figures:
        save(draw(findings.curves, figure), tmp_path / "figure.png")
        assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")

"""First states that are chosen from what happened, against walks and sums done by hand."""

import itertools

import literal
import numpy as np
import pytest
from scipy import io, stats

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.catalogue.agents import AgentSpec
from optrlsvi.catalogue.problems import Subject
from optrlsvi.runs.evaluate import evaluate

TABLE = [0, 3, 1, 2, 3], [1, 2, 4, 0, 2], [3, 0, 1, 4, 4]
BASE = mdps.simplex(4, 3, 3, 3)


def watched(table=TABLE, threshold=1.7, base=BASE, **changes):
    starts = o.Adversary(*table, threshold)
    return o.MDP(base.features, base.transitions, base.rewards, starts=starts, layout="SAS", **changes)


class InPython(o.RLSVI):
    def q_function(self, fit, rng):
        return super().q_function(fit, rng)


@pytest.mark.parametrize(
    "agent", [o.OptRLSVI(0.5), InPython(0.5), o.UCBVI(1), o.EpsilonGreedy(0.3)], ids=repr
)
@pytest.mark.parametrize("noise", [None, "bernoulli", 0.7])
def test_it_follows_the_observed_returns_and_regret_is_charged_at_its_states(agent, noise):
    mdp = watched(reward_noise=noise)
    result = o.run(mdp, agent, 80, seed=2, trace=True, checkpoints=range(1, 81))
    is_high = np.diff(result.reward, prepend=0) > 1.7
    assert 10 < is_high.sum() < 70
    node = 0
    regret = []
    for state, policy, high in zip(result.trace.states[:, 0], result.trace.policy, is_high, strict=True):
        assert state == TABLE[0][node]
        there = o.MDP(BASE.features, BASE.transitions, BASE.rewards, np.eye(4)[state], layout="SAS")
        regret.append(there.optimal_value - literal.policy_value(there, policy))
        node = TABLE[1 if high else 2][node]
    np.testing.assert_allclose(result.regret, np.cumsum(regret), atol=1e-9)
    shortfall = mdp.optimal_q[0].max(axis=-1) - result.trace.q[:, 0].max(axis=-1)
    shortfall = shortfall[np.arange(80), result.trace.states[:, 0]]
    assert result.counters["pessimism"][-1] == pytest.approx(shortfall.sum())


def test_each_seed_has_an_adversary_of_its_own():
    mdp = watched(reward_noise=0.5)
    together = o.run_many(mdp, o.RLSVI(0.5), 20_000, range(5))
    alone = [o.run(mdp, o.RLSVI(0.5), 20_000, seed) for seed in range(5)]
    assert [one.regret.tolist() for one in together] == [one.regret.tolist() for one in alone]


def test_one_that_ignores_the_returns_is_a_script():
    moves = [1, 2, 3, 3]
    scripted = o.MDP(
        BASE.features, BASE.transitions, BASE.rewards, np.eye(4)[1], starts=[2, 0, 3], layout="SAS"
    )
    blind = watched(([2, 0, 3, 1], moves, moves))
    for agent in (o.OptRLSVI(0.5), InPython(0.5)):
        assert o.run(blind, agent, 50).regret.tolist() == o.run(scripted, agent, 50).regret.tolist()
    episodes = [0, 1, 3, 4, 10**12]
    assert mdps.uniform_regret(blind, episodes) == pytest.approx(mdps.uniform_regret(scripted, episodes))


@pytest.mark.parametrize("agent", [o.Uniform(), InPython()], ids=repr)
def test_a_return_that_only_rounds_above_the_threshold_is_low(agent):
    stay = np.tile(np.eye(2)[:, None], (1, 3, 1))
    rewards = np.broadcast_to(np.array([0.1, 0.2])[:, None, None], (2, 2, 3))
    mdp = o.MDP(None, stay, rewards, starts=o.Adversary([0, 1], [1, 1], [0, 1], 0.3))
    assert 0.1 + 0.2 > 0.3 and not o.run(mdp, agent, 5, trace=True).trace.states.any()


def by_every_path(mdp, episodes):
    """Uniform play's regret, from a sum over all paths and powers of the nodes' matrix."""
    high = np.zeros(mdp.states)
    mean = np.zeros(mdp.states)
    bar = mdp.starts.threshold
    for path in itertools.product(np.ndindex(mdp.states, mdp.actions), repeat=mdp.horizon):
        moves = [mdp.transitions[t, *path[t], path[t + 1][0]] for t in range(mdp.horizon - 1)]
        chance = np.prod(moves) / mdp.actions**mdp.horizon
        paid = np.array([mdp.rewards[t, *pair] for t, pair in enumerate(path)])
        if mdp.reward_noise == "bernoulli":
            wins = [np.array(one) for one in itertools.product([0, 1], repeat=mdp.horizon) if sum(one) > bar]
            above = sum(np.where(one, paid, 1 - paid).prod() for one in wins)
        else:
            above = stats.norm.cdf((paid.sum() - bar) / ((mdp.reward_noise or 1e-12) * mdp.horizon**0.5))
        high[path[0][0]] += chance * above
        mean[path[0][0]] += chance * paid.sum()
    matrix = np.zeros((5, 5))
    for node, (state, up, down) in enumerate(zip(*TABLE, strict=True)):
        matrix[node, up] += high[state]
        matrix[node, down] += 1 - high[state]
    losses = (mdp.optimal_q[0].max(axis=1) - mean)[TABLE[0]]
    return np.cumsum([np.linalg.matrix_power(matrix, k)[0] @ losses for k in range(episodes)])


@pytest.mark.parametrize("noise", [None, "bernoulli", 0.7])
def test_uniform_plays_regret_is_the_sum_over_all_paths(noise):
    mdp = watched(reward_noise=noise)
    assert mdps.uniform_regret(mdp, np.arange(1, 3001)) == pytest.approx(by_every_path(mdp, 3000), rel=1e-9)


def test_uniform_plays_regret_goes_round_a_cycle():
    mdp = watched(([0, 1, 2, 3], [1, 2, 3, 1], [1, 2, 3, 1]))
    each = np.diff(mdps.uniform_regret(mdp, range(5)))
    assert mdps.uniform_regret(mdp, [3 * 10**9 + 2]) == pytest.approx(
        each[:2].sum() + 1e9 * each[1:].sum(), 1e-13
    )


@pytest.mark.parametrize("kind", ["too many returns", "outcomes"])
def test_uniform_plays_regret_is_what_uniform_play_loses(kind):
    if kind == "outcomes":
        paid = np.random.default_rng(0).random((3, 4, 3, 4))
        mdp = o.MDP(None, BASE.transitions, paid, starts=o.Adversary(*TABLE, 1.6))
    else:
        mdp = watched(threshold=4.0, base=mdps.simplex(4, 3, 3, 8))
    lost = [run.regret[-1] for run in o.run_many(mdp, o.Uniform(), 2000, range(64))]
    assert np.mean(lost) == pytest.approx(mdps.uniform_regret(mdp, [2000])[0], abs=4 * stats.sem(lost))


def arrays_of(adversary):
    return [np.asarray(part).tolist() for part in adversary.contents().values()]


def test_it_survives_files_and_misspecification(tmp_path):
    mdp = o.misspecify(watched(), 0.01)
    o.save_mdp(mdp, tmp_path / "m.npz")
    stored = dict(np.load(tmp_path / "m.npz"))
    assert stored["format_version"] == 5
    io.savemat(
        tmp_path / "m.mat", {name: one for name, one in stored.items() if name.startswith(("a", "r", "t"))}
    )
    for name in ("m.npz", "m.mat"):
        assert arrays_of(o.load_mdp(tmp_path / name).starts) == [*TABLE, 1.7]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"starts": [0]}, "both starts and an adversary"),
        ({"adversary_after_low": None}, "no adversary_after_low"),
        ({"adversary_threshold": None, "adversary_treshold": 2}, "no 'adversary_threshold'"),
        ({"adversary_threshold": [1, 2]}, "save one value"),
    ],
)
def test_a_file_with_half_an_adversary_is_refused(change, words, tmp_path):
    stored = {name: one for name, one in (watched().contents() | change).items() if one is not None}
    np.savez(tmp_path / "m.npz", **stored)
    with pytest.raises(ValueError, match=words):
        o.load_mdp(tmp_path / "m.npz")


def test_a_stored_run_is_reused_only_for_the_same_adversary(tmp_path):
    def new_runs(mdp):
        o.save_mdp(mdp, tmp_path / "m.npz")
        subject = Subject.of({"file": str(tmp_path / "m.npz")})
        return evaluate(subject, AgentSpec("rlsvi", False, {}), 10, [0], tmp_path / "runs").new_runs

    others = [watched([*TABLE[:part], [0] * 5, *TABLE[part + 1 :]]) for part in range(3)]
    assert list(map(new_runs, [watched(), *others, watched(threshold=1.7001), watched()])) == [1] * 5 + [0]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: o.Adversary([], [], []), "at least one node"),
        (
            lambda: o.Adversary([0, 1], [0, 2], [0, 0]),
            r"after_high\[1\] is 2: nodes are whole numbers from 0 to 1",
        ),
        (lambda: o.Adversary([0, 1], [0, 1], [0]), "after_low has 1 entries"),
        (lambda: o.Adversary([0], [0], [0], np.nan), "threshold"),
        (lambda: watched(([4], [0], [0])), r"states\[0\] is 4: states are whole numbers from 0 to 3"),
    ],
)
def test_bad_tables_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


@pytest.mark.parametrize("adaptive", [True, False])
def test_stopping_leaves_a_low_estimate_only_if_it_watches(adaptive):
    mdp = mdps.stopping(65, adaptive)
    assert mdp.certificate.epsilon < 1e-12 and mdp.optimal_value == pytest.approx(0.6)
    last = 72 * 64
    result = o.run(mdp, o.Uniform(), last + 1, trace=True, checkpoints=range(1, last + 1))
    states = result.trace.states[:, 0]
    paid = np.diff(result.reward, prepend=0)
    assert (states[:3200] == 64).all() and states[-1] == 65
    seen = [paid[states == coordinate] for coordinate in range(64)]
    assert {len(one) for one in seen} == {1, 21}
    assert all((len(one) == 21) == one[0] for one in seen) == adaptive
    assert np.mean([one.mean() for one in seen]) == pytest.approx(0.27 if adaptive else 0.51, abs=0.1)

"""Arrays as other tools name and order them."""

import tracemalloc

import numpy as np
import pytest
from scipy import io, sparse

import optrlsvi as o
from optrlsvi.checks.limits import VARIABLE

RNG = np.random.default_rng(0)
P, PAID, PHI, MU = (
    RNG.dirichlet(np.ones(5), (5, 2)),
    RNG.random((5, 2, 5)),
    RNG.random((5, 2, 3)),
    np.eye(5)[2],
)
R, BY_ACTION = (P * PAID).sum(axis=2), [sparse.csr_matrix(P[:, action]) for action in range(2)]
CLEAN = o.MDP(PHI, P, R, MU, horizon=4)


def assert_clean(mdp):
    for name in ("features", "transitions", "rewards", "initial"):
        np.testing.assert_allclose(getattr(mdp, name), getattr(CLEAN, name), atol=1e-15)


@pytest.mark.parametrize(
    ("transitions", "rewards"),
    [
        (P.transpose(1, 0, 2), R),
        (P.transpose(0, 2, 1), PAID.transpose(0, 2, 1)),
        (P, PAID),
        (P, np.tile(PAID, (4, 1, 1, 1))),
        (BY_ACTION, sparse.csr_array(R)),
        (BY_ACTION, [sparse.coo_matrix(PAID[:, action]) for action in range(2)]),
    ],
)
def test_other_layouts_give_the_same_mdp(transitions, rewards):
    assert_clean(o.MDP(PHI, transitions, rewards, MU, horizon=4))


def test_usual_names_in_any_case_and_unused_arrays(tmp_path):
    np.savez(tmp_path / "m.npz", P=P, r=R, Phi=PHI, MU0=MU, H=4, gamma=0.9)
    assert_clean(mdp := o.load_mdp(tmp_path / "m.npz"))
    assert mdp.notes == ("Arrays not used: gamma.",)
    np.savez(tmp_path / "m.npz", P=P, p=P, R=R)
    with pytest.raises(ValueError, match="both 'P' and 'p'"):
        o.load_mdp(tmp_path / "m.npz", 4)


@pytest.mark.parametrize("form", ["array", "cells", "structure"])
def test_matlab_files(form, tmp_path):
    cells = np.empty(2, object)
    cells[:] = BY_ACTION
    content = {
        "P": cells if form == "cells" else P.transpose(0, 2, 1),
        "R": R,
        "phi": PHI,
        "mu0": MU,
        "H": 4.0,
    }
    io.savemat(tmp_path / "m.mat", {"mdp": content} if form == "structure" else content)
    assert_clean(o.load_mdp(tmp_path / "m.mat"))
    (tmp_path / "m.mat").write_bytes((tmp_path / "m.mat").read_bytes()[:300])
    with pytest.raises(ValueError, match=r"m\.mat: is not a whole"):
        o.load_mdp(tmp_path / "m.mat")


def test_a_square_array_needs_its_layout_unless_we_wrote_it(tmp_path):
    by_action, rewards = [[[0, 1], [0, 1]], [[1, 0], [1, 0]]], [[0, 0], [1, 1]]
    with pytest.raises(ValueError, match="layout is missing: since S = A = 2"):
        o.MDP(None, by_action, rewards, horizon=3)
    ours, told = (o.MDP(None, by_action, rewards, horizon=3, layout=layout) for layout in ("SAS", "ASS"))
    assert (ours.optimal_value, told.optimal_value) == (1, 2)
    o.save_mdp(told, tmp_path / "m.npz")
    assert o.load_mdp(tmp_path / "m.npz").optimal_value == 2


def test_a_square_array_with_one_valid_reading_gets_that_one():
    square = RNG.dirichlet(np.ones(3), (3, 3))
    found = o.MDP(None, square.transpose(0, 2, 1), np.eye(3), horizon=2)
    np.testing.assert_allclose(found.transitions[0], square)


@pytest.mark.parametrize(("layout", "axes"), [("SAS", (0, 1, 2)), ("ASS", (1, 0, 2))])
def test_stacked_rows_need_their_order(layout, axes):
    transitions, features = (sparse.csr_array(one.transpose(axes).reshape(10, -1)) for one in (P, PHI))
    assert_clean(o.MDP(features, transitions, R, MU, horizon=4, layout=layout))
    for arrays in ((PHI, transitions), (features, P)):
        with pytest.raises(ValueError, match="two readings: give layout=SAS"):
            o.MDP(*arrays, R, MU, horizon=4)


def test_rewards_that_may_be_by_stage_or_by_next_state_are_refused(tmp_path):
    by_matlab, rewards = (
        P.transpose(0, 2, 1),
        PAID.transpose(0, 2, 1),
    )  # (S, S, A), which is (H, S, A) at H = 5
    with pytest.raises(ValueError, match=r"shape \(5, 5, 2\), which has two readings"):
        o.MDP(None, by_matlab, rewards, horizon=5)
    assert np.array_equal(o.MDP(None, [by_matlab] * 5, rewards).rewards, rewards)
    np.testing.assert_allclose(o.MDP(None, by_matlab, [rewards] * 5).rewards[0], R)

    cube = o.MDP(None, RNG.dirichlet(np.ones(2), (2, 2)), RNG.random((2, 2, 2)), layout="SAS")
    o.save_mdp(cube, tmp_path / "m.npz")
    assert np.array_equal(o.load_mdp(tmp_path / "m.npz").rewards, cube.rewards)


@pytest.mark.parametrize(
    ("name", "value", "meant"),
    [
        ("start_distribution", MU, "initial"),
        ("nu", np.full((5, 1), 0.2), "initial"),
        ("s0", 2, "initial"),
        ("basis", PHI, "features"),
        ("start", [1, 2], "starts"),
        ("rewardnoise", 0.1, "reward_noise"),
        ("reward_rang", [0, 9], "reward_range"),
    ],
)
def test_an_unused_array_that_may_be_an_optional_one_is_named(name, value, meant, tmp_path):
    np.savez(tmp_path / "m.npz", P=P, R=R, H=4, **{name: value})
    with pytest.raises(ValueError, match=f"(?=.*'{name}').*'{meant}'"):
        o.load_mdp(tmp_path / "m.npz")


def test_the_rest_of_a_workspace_is_harmless(tmp_path):
    rest = {
        "states": 5,
        "V": np.arange(5.0),
        "Q": np.ones((4, 5, 2)),
        "counts": 9 * P,
        "start_time": 3,
        "s0": 0,
    }
    np.savez(tmp_path / "m.npz", P=P, R=R, H=4, **rest)
    assert o.load_mdp(tmp_path / "m.npz").initial.tolist() == [1, 0, 0, 0, 0]
    np.savez(tmp_path / "m.npz", P=P, R=R, H=4, phi=PHI, mu0=MU, stationary=np.full(5, 0.2), old=PHI)
    assert_clean(o.load_mdp(tmp_path / "m.npz"))


def test_what_the_memory_limit_lets_through_stays_within_it(monkeypatch):
    monkeypatch.setenv(VARIABLE, "0.05")
    with pytest.raises(ValueError, match="over the limit"):
        o.mdps.riverswim(1700)
    tracemalloc.start()
    epsilon = o.mdps.riverswim(1150).certificate.epsilon
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert epsilon == 0 and 2e7 < peak < 5e7
    with pytest.raises(ValueError, match="of the seeds"):
        o.run_many(o.mdps.riverswim(), o.RLSVI(), seeds=range(10**9))

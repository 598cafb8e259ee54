"""Finished runs are reused, never lost, and independent of the grid around them."""

import errno
import os

import numpy as np
import pytest

import optrlsvi as o

HARD = {"family": "hard", "d": 4, "horizon": 3, "gap": 0.5}
BASE = {"mdps": HARD, "agents": ["RLSVI"], "episodes": 100, "seeds": 3}
AGENT = """
import optrlsvi as o
from {helper} import SIGMA

class Mine(o.LinearAgent):
    def q_function(self, fit, rng):
        theta = fit.theta + SIGMA * fit.draw_noise(rng)
        return lambda features: features @ theta
"""


def stored(tmp_path):
    return {path: path.stat().st_mtime_ns for path in (tmp_path / "runs").rglob("*") if path.is_file()}


def test_a_wider_grid_reuses_runs_and_equals_a_fresh_one(run_experiment, tmp_path):
    (first,), _ = run_experiment(BASE)
    before = stored(tmp_path)
    wider = BASE | {"mdps": HARD | {"d": [3, 4]}, "agents": ["LSVI-UCB", "RLSVI"], "seeds": 20}
    grown = run_experiment(wider)[0][-1].measures["regret"]
    assert before.items() <= stored(tmp_path).items()
    assert len(list((tmp_path / "runs" / first.run).glob("0-*"))) == 1
    assert np.array_equal(grown[:3], first.measures["regret"])
    for path in stored(tmp_path):
        path.unlink()
    assert np.array_equal(grown, run_experiment(BASE | {"seeds": 20})[0][0].measures["regret"])


def test_only_what_decides_a_run_changes_its_key(run_experiment):
    def key(settings, **changes):
        return run_experiment(BASE | {"agents": "mine"} | changes, {"mine": {"type": "rlsvi"} | settings})[0][
            0
        ].run

    assert key({}) == run_experiment(BASE)[0][0].run == key({}, mdps=HARD | {"d": 4.0, "label": "named"})
    assert (
        len({key({}), key({"sigma": 0.4}), key({}, episodes=101), key({}, mdps=HARD | {"instance": 1})}) == 4
    )


def test_editing_a_users_helper_module_makes_new_runs(run_experiment, tmp_path):
    (tmp_path / "agent.py").write_text(AGENT.format(helper="my_helper"))
    keys = []
    for text in ("SIGMA = 0.5", "SIGMA = 0.5", "SIGMA = 0.25"):
        (tmp_path / "my_helper.py").write_text(text)
        keys.append(run_experiment(BASE | {"agents": "mine"}, {"mine": {"type": "agent.py:Mine"}})[0][0].run)
    assert keys[0] == keys[1] != keys[2]


def test_a_file_gives_the_same_runs_under_any_name(run_experiment, tmp_path):
    river = o.mdps.riverswim(3, 4)
    np.savez(tmp_path / "a.npz", transitions=river.transitions, rewards=river.rewards)
    np.savez_compressed(
        tmp_path / "b {x}; $y.npz", transitions=river.transitions[0], rewards=river.rewards[0]
    )
    (one, other), _ = run_experiment(
        BASE | {"mdps": [{"file": "a.npz"}, {"file": "b {x}; $y.npz", "horizon": 4}]}
    )
    assert one.run == other.run


def test_a_full_disk_loses_no_finished_run(run_experiment, tmp_path, monkeypatch):
    run_experiment(BASE)
    before = stored(tmp_path)

    def full(descriptor):
        if list((tmp_path / "runs").rglob("*.partial")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patched, pytest.raises(OSError, match="No space left"):
        patched.setattr(os, "fsync", full)
        run_experiment(BASE | {"seeds": 8})
    assert stored(tmp_path) == before
    assert len(run_experiment(BASE | {"seeds": 8})[0][0].measures["regret"]) == 8

"""Finished runs are reused, never lost, and independent of the grid around them."""

import errno
import os
from dataclasses import replace

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi.catalogue.problems import identity
from optrlsvi.files import read_json
from optrlsvi.study.mdp_files import MdpFiles

HARD = {"family": "hard", "d": 4, "horizon": 3, "gap": 0.5}
BASE = {"mdps": HARD, "agents": ["RLSVI"], "episodes": 100, "seeds": 3}
AGENT = """
import optrlsvi as o
{fetch}

class Mine(o.LinearAgent):
    def q_function(self, fit, rng):
        theta = fit.theta + SIGMA * fit.draw_noise(rng)
        return lambda features: features @ theta
"""


def stored(tmp_path):
    return {path: path.stat().st_mtime_ns for path in (tmp_path / "runs").rglob("*.npz") if path.is_file()}


def test_a_wider_grid_reuses_runs_and_equals_a_fresh_one(run_experiment, tmp_path):
    (first,), _ = run_experiment(BASE)
    before = stored(tmp_path)
    wider = BASE | {"mdps": HARD | {"d": [3, 4]}, "agents": ["LSVI-UCB", "RLSVI"], "seeds": 20}
    grown = run_experiment(wider)[0][-1]["regret"]
    assert before.items() <= stored(tmp_path).items()
    assert len(list((tmp_path / "runs" / first.run).glob("0-*"))) == 1
    assert np.array_equal(grown[:3], first["regret"])
    for path in stored(tmp_path):
        path.unlink()
    assert np.array_equal(grown, run_experiment(BASE | {"seeds": 20})[0][0]["regret"])


def test_only_what_decides_a_run_changes_its_key(run_experiment):
    def key(settings, **changes):
        return run_experiment(BASE | {"agents": "mine"} | changes, {"mine": {"type": "rlsvi"} | settings})[0][
            0
        ].run

    assert key({}) == run_experiment(BASE)[0][0].run == key({}, mdps=HARD | {"d": 4.0, "label": "named"})
    assert key({}) == key({"sigma": 1.5, "ridge": 1, "clip": False}, mdps=HARD | {"instance": 0})
    assert (
        len({key({}), key({"sigma": 0.4}), key({}, episodes=101), key({}, mdps=HARD | {"instance": 1})}) == 4
    )


@pytest.mark.parametrize(
    "fetch",
    [
        "from lib import SIGMA",
        "import importlib; SIGMA = importlib.import_module('lib.' + 'core').SIGMA",
        "import sys; sys.path.insert(0, __file__[:-8] + 'lib'); from core import SIGMA",
    ],
)
def test_editing_a_users_helper_makes_new_runs_however_it_is_imported(fetch, run_experiment, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/__init__.py").write_text("from .core import SIGMA")
    (tmp_path / "agent.py").write_text(AGENT.format(fetch=fetch))
    cases = []
    for text in ("SIGMA = 0.5", "SIGMA = 0.5", "SIGMA = 9.5"):
        (tmp_path / "lib/core.py").write_text(text)
        cases += run_experiment(BASE | {"agents": "mine"}, {"mine": {"type": "agent.py:Mine"}})[0]
    assert cases[0].run == cases[1].run != cases[2].run
    assert not np.array_equal(cases[0]["regret"], cases[2]["regret"])


def test_two_plugins_keep_helpers_of_one_name_apart(run_experiment, tmp_path):
    for size in (3, 4):
        (tmp_path / f"f{size}").mkdir()
        (tmp_path / f"f{size}/helper.py").write_text(f"S = {size}")
        (tmp_path / f"f{size}/family.py").write_text(
            "import optrlsvi as o\ndef make():\n    import helper\n    return o.mdps.riverswim(helper.S, 2)"
        )
    cases, _ = run_experiment(BASE | {"mdps": {"family": ["f3/family.py:make", "f4/family.py:make"]}})
    assert [case.S for case in cases] == [3, 4] and cases[0].label != cases[1].label


def test_another_processors_rounding_changes_no_identity():
    point, mdp = (
        {"family": "simplex", "states": 9, "actions": 3, "d": 4, "horizon": 3},
        o.mdps.simplex(9, 3, 4, 3),
    )

    def nudged(by):
        return identity(point, o.MDP(mdp.features, None, mdp.rewards + by, mdp.initial, factors=mdp.factors))

    assert identity(point, mdp) == nudged(2e-16) != nudged(1e-5)


def test_a_damaged_run_or_mdp_file_is_made_again(run_experiment, tmp_path):
    (first,), _ = run_experiment(BASE)
    for path in tmp_path.rglob("*.npz"):
        path.write_bytes(path.read_bytes()[:100])
    (content,) = read_json(tmp_path / "mdps/one.json")["mdps"]
    assert (
        MdpFiles(tmp_path / "mdps/one.json")
        .subject_of(replace(first, content=content, source=first.point))
        .problem.d
        == 4
    )
    assert np.array_equal(run_experiment(BASE)[0][0]["regret"], first["regret"])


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
    assert len(run_experiment(BASE | {"seeds": 8})[0][0]["regret"]) == 8

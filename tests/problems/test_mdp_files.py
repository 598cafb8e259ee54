"""MDP files as people really save them, and as they should not."""

import pickle
import tracemalloc

import numpy as np
import pytest

import optrlsvi as o
from optrlsvi import mdps

RIVER = mdps.riverswim(4, 5)
CLEAN = {name: np.array(getattr(RIVER, name)) for name in ("features", "transitions", "rewards")}
SHORT = {name: array[0] for name, array in CLEAN.items()} | {"horizon": 5}
ORDINARY = {
    "no stage axis": SHORT,
    "a mixture": CLEAN | {"rewards": SHORT["rewards"]},
    "no features": {name: SHORT[name] for name in ("transitions", "rewards", "horizon")},
    "float32": {name: array.astype(np.float32) for name, array in CLEAN.items()},
    "integers": SHORT
    | {"features": SHORT["features"].astype(np.uint8), "initial": [1, 0, 0, 0], "horizon": [5.0]},
    "Fortran order": {name: np.asfortranarray(array) for name, array in CLEAN.items()},
    "big-endian": {name: array.astype(">f8") for name, array in CLEAN.items()},
}


def regret(mdp):
    return o.run(mdp, o.OptRLSVI(), 200).regret


@pytest.mark.parametrize("variant", ORDINARY)
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_ordinary_file_gives_the_clean_result(variant, save, tmp_path):
    save(tmp_path / "my mdp.npz", **ORDINARY[variant])
    np.testing.assert_allclose(regret(o.load_mdp(tmp_path / "my mdp.npz")), regret(RIVER), rtol=1e-5)


@pytest.mark.parametrize(
    "mdp",
    [
        mdps.simplex(5, 2, 3, 3),
        mdps.hard(4, 3, 0.5),
        mdps.deep_sea(3),
        mdps.chain(4),
        mdps.smooth(3, 2, 5),
        mdps.simplex(3, 2, 2, 1),
    ],
    ids=repr,
)
def test_saving_changes_no_bit(mdp, tmp_path):
    o.save_mdp(mdp, tmp_path / "saved.npz")
    loaded = o.load_mdp(tmp_path / "saved.npz")
    assert np.array_equal(regret(loaded), regret(mdp))
    assert (loaded.certificate, loaded.notes) == (mdp.certificate, mdp.notes)


def changed(name, place, value):
    array = SHORT[name].copy()
    array[place] = value
    return SHORT | {name: array}


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (changed("features", (1, 0, 2), np.nan), r"features\[1, 0, 2\] is nan"),
        (changed("transitions", (2, 1, 0), 0.5), r"transitions\[2, 1\] sums to 1.5"),
        (changed("transitions", (0, 0), [1.5, -0.5, 0, 0]), r"transitions\[0, 0, 1\] is -0.5"),
        (changed("rewards", (3, 1), 7), r"rewards\[3, 1\] is 7"),
        (SHORT | {"rewards": np.zeros((3, 2))}, "transitions has shape .* rewards gives S = 3"),
        (SHORT | {"initial": [1, 1, 0, 0]}, "initial sums to 2"),
        (SHORT | {"features": None}, "features is pickled"),
        (SHORT | {"format_version": 6}, "format_version is 6"),
        (SHORT | {"intial": [0, 1, 0, 0]}, "'intial' but no 'initial'"),
        ({name: SHORT[name] for name in CLEAN}, "horizon is missing"),
    ],
)
def test_bad_arrays_get_one_line_with_the_place(arrays, message, tmp_path):
    np.savez(tmp_path / "bad.npz", **arrays)
    with pytest.raises(ValueError, match=rf"^[^\n]*bad.npz: [^\n]*{message}[^\n]*$"):
        o.load_mdp(tmp_path / "bad.npz")


def test_damaged_files(tmp_path):
    path = tmp_path / "bad.npz"
    np.savez(path, **CLEAN)
    for content, message in (
        (path.read_bytes()[:900], "truncated"),
        (pickle.dumps(CLEAN), "pickle"),
        (b"", "not an"),
    ):
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            o.load_mdp(path)


@pytest.mark.parametrize(
    "work",
    [lambda: mdps.hard(40, 4, 0.5), lambda: o.run(RIVER, o.RLSVI(), 10**9, trace=True)],
    ids=["d", "trace"],
)
def test_too_large_a_job_is_refused_before_it_allocates(work):
    tracemalloc.start()
    with pytest.raises(ValueError, match=r"needs \S+ GB, over the limit of 4 GB"):
        work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


def test_the_limit_is_adjustable(monkeypatch):
    monkeypatch.setenv("OPTRLSVI_MEMORY_LIMIT_GB", "1e-4")
    with pytest.raises(ValueError, match=r"limit of 0\.0001 GB"):
        mdps.hard(12, 4, 0.5)

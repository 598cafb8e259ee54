"""A saved workspace holds more than an MDP, and MATLAB changes the shapes of what it saves."""

import struct

import numpy as np
import pytest
from scipy import io

import optrlsvi as o

P, R = np.full((2, 3, 2), 0.5), np.array([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]])
PLAIN = {"P": P, "R": R, "H": 2}  # V* = 0.3 + (0.3 + 0.6)/2


@pytest.fixture
def load(tmp_path):
    def saved(variables, appended=b""):
        path = tmp_path / "workspace.mat"
        io.savemat(path, variables)
        path.write_bytes(path.read_bytes() + appended)
        return o.load_mdp(path)

    return saved


def test_a_field_serves_only_where_there_is_no_variable(load):
    shadowed = load(PLAIN | {"learned": {"R": R / 9}, "returns": np.arange(9.0)})
    assert shadowed.optimal_value == pytest.approx(0.75) and shadowed.notes == (
        "Arrays not used: learned.R, returns.",
    )
    assert load({"model": PLAIN}).optimal_value == pytest.approx(0.75)
    with pytest.raises(ValueError, match=r"both 'a\.P' and 'b\.P'"):
        load({"a": PLAIN, "b": PLAIN})


def test_a_matlab_string_is_passed_over_unless_it_is_ours_and_octaves_text_is_named(load, tmp_path):
    def tagged(kind, data):
        return struct.pack("<2I", kind, len(data)) + data.ljust(-(-len(data) // 8) * 8, b"\0")

    reference = [(6, struct.pack("<2I", 13, 0)), (5, struct.pack("<2i", 1, 1)), (1, b""), (6, bytes(4))]
    opaque = [(6, struct.pack("<2I", 17, 0)), (1, b"title"), (1, b"MCOS"), (1, b"string")]
    opaque.append((14, b"".join(tagged(*one) for one in reference)))
    assert load(PLAIN, tagged(14, b"".join(tagged(*one) for one in opaque))).optimal_value == pytest.approx(
        0.75
    )
    strings = [[*opaque[:1], (1, name), *opaque[2:]] for name in (b"layout", b"title")]
    with pytest.raises(ValueError, match="layout is a MATLAB string"):
        load(PLAIN, b"".join(tagged(14, b"".join(tagged(*one) for one in string)) for string in strings))
    (tmp_path / "octave.mat").write_text("# Created by Octave\n# name: P\n")
    with pytest.raises(ValueError, match="-v7"):
        o.load_mdp(tmp_path / "octave.mat")


@pytest.mark.parametrize(
    ("changes", "d", "value"),
    [
        ({"R": [0.2, 0.6]}, 6, 0.6),
        ({"R": [[0.2], [0.6]]}, 6, 0.6),
        ({"phi": np.ones((2, 3))}, 1, 0.75),
        ({"phi": np.ones((2, 3)), "psi": [[0.5, 0.5]], "theta": 0.3}, 1, 0.75),
        ({"phi": np.full((2, 3, 4), 0.25), "psi": np.full((4, 2), 0.5), "theta": np.full(4, 0.3)}, 4, 0.75),
        ({"P": [[0, 1], [0, 1]], "R": [[0.2], [0.6]], "phi": np.ones((2, 5))}, 5, 0.8),
        ({"P": np.ones((1, 3)), "R": R[0]}, 3, 0.6),
    ],
)
def test_vectors_and_dropped_axes(load, changes, d, value):
    mdp = load(PLAIN | changes)
    assert (mdp.d, mdp.optimal_value) == (d, pytest.approx(value))


def test_equal_sizes_are_refused_where_the_readings_differ_unless_we_wrote_the_file(load, tmp_path):
    square = np.random.default_rng(0).dirichlet(np.ones(3), (3, 3))
    rest = {"R": np.eye(3), "H": 4, "mu0": [1, 0, 0], "notes": "my maze"}
    with pytest.raises(ValueError, match="layout is missing"):
        load({"P": square} | rest)
    assert load({"P": (square + square.swapaxes(0, 1)) / 2} | rest).notes == ("my maze",)
    o.save_mdp(o.MDP(None, square, np.eye(3), horizon=4, layout="SAS"), tmp_path / "ours.npz")
    assert o.load_mdp(tmp_path / "ours.npz").notes == ()


def test_units_are_stored_as_numbers_and_are_read_from_an_older_files_note(tmp_path):
    cliff = o.from_gymnasium("CliffWalking", 15)
    o.save_mdp(cliff, tmp_path / "new.npz")
    np.savez(tmp_path / "old.npz", format_version=1, notes=cliff.notes, **cliff.contents())
    for name in ("new.npz", "old.npz"):
        mdp = o.load_mdp(tmp_path / name)
        assert mdp.units.original(mdp.optimal_value, 15) == pytest.approx(-13)

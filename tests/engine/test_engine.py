"""Randomness, sampling and numerical health of the compiled loop."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import optrlsvi as o
from optrlsvi import mdps
from optrlsvi.blocks import where
from optrlsvi.engine import simulation as driver
from optrlsvi.engine.compiled import prepare
from optrlsvi.engine.run import seed_sequence
from optrlsvi.simd.cache import compiled as compile_call
from optrlsvi.simd.random import fill_normal, new_streams, uniform
from optrlsvi.simd.vector import LANES, lane_array

PATHS = [mdps.simplex(7, 3, 3, 3), mdps.hard(5, 3, 0.5), mdps.riverswim(4, 5), mdps.chain(6)]


def fill_uniform(stream, out):
    for position in range(len(out)):
        out[position] = uniform(stream)


def call(function, *arguments):
    compile_call(function, arguments)(*arguments)


def test_each_lane_is_numpys_sfc64():
    seeds, out = [np.random.SeedSequence(seed) for seed in range(LANES)], lane_array(100)
    call(fill_uniform, new_streams(seeds), out)
    expected = [(np.random.SFC64(seed).random_raw(100) >> 12) / 2**52 for seed in seeds]
    assert np.array_equal(out.lanes.T, expected)


def mark_nans(numbers, out):
    for position in range(len(out)):
        out[position] = where(numbers[position] != numbers[position], 1.0, 0.0)


def test_a_nan_differs_from_itself_in_a_vector_as_it_does_in_python():
    numbers, out = lane_array(2), lane_array(2)
    numbers.lanes[0, 1] = np.nan
    call(mark_nans, numbers, out)
    assert np.array_equal(out.lanes, np.isnan(numbers.lanes))


def test_normals_are_box_mullers():
    seeds = [np.random.SeedSequence(seed) for seed in range(LANES)]
    normals, uniforms = lane_array(20_000), lane_array(20_000)
    call(fill_normal, new_streams(seeds), normals)
    call(fill_uniform, new_streams(seeds), uniforms)
    radius, angle = np.sqrt(-2 * np.log(1 - uniforms.lanes[::2])), 2 * np.pi * (uniforms.lanes[1::2] - 0.5)
    np.testing.assert_allclose(normals.lanes[::2], radius * np.cos(angle), atol=1e-13)
    np.testing.assert_allclose(normals.lanes[1::2], radius * np.sin(angle), atol=1e-13)
    assert stats.kstest(normals.lanes.ravel(), "norm").pvalue > 0.001


@pytest.mark.parametrize("mdp", PATHS, ids=repr)
@pytest.mark.parametrize("agent", [o.OptRLSVI(), o.RLSVI(), o.LSVIUCB(3.0), o.EpsilonGreedy()], ids=repr)
def test_a_seed_depends_on_neither_its_neighbours_nor_a_trace(mdp, agent):
    together = o.run_many(mdp, agent, 300, range(20))
    for seed in (0, 5, 19):
        alone = o.run(mdp, agent, 300, seed, trace=seed == 5)
        assert np.array_equal(alone.regret, together[seed].regret)
        assert np.array_equal(alone.reward, together[seed].reward)
    assert len({result.regret[-1] for result in together}) > 10
    assert all((np.diff(result.regret) >= 0).all() for result in together)


def test_streams_differ_and_checkpoints_end_at_k():
    one, other = (o.run(PATHS[0], o.RLSVI(), 1234, stream=name) for name in "ab")
    assert one.regret[-1] != other.regret[-1]
    assert (one.checkpoints[0], one.checkpoints[-1]) == (1, 1234)


@pytest.mark.parametrize("mdp", PATHS[:3], ids=repr)
def test_steps_follow_the_true_distributions(mdp):
    trace = o.run(mdp, o.EpsilonGreedy(1.0), 20_000, trace=True).trace
    np.testing.assert_allclose(
        np.bincount(trace.states[:, 0], minlength=mdp.states) / 20_000, mdp.initial, atol=0.015
    )
    counts = np.zeros(mdp.transitions.shape)
    np.add.at(counts, (np.arange(mdp.horizon), trace.states[:, :-1], trace.actions, trace.states[:, 1:]), 1)
    expected = counts.sum(axis=-1, keepdims=True) * mdp.transitions
    assert not counts[expected == 0].any()
    assert (np.abs(counts - expected) < 5 * np.sqrt(expected) + 2).all()


def badly_scaled():
    base = mdps.simplex(6, 2, 4, 2)
    return o.MDP(base.features * [1e3, 1, 1e-3, 30], base.transitions, base.rewards, base.initial)


@pytest.mark.parametrize(
    ("mdp", "episodes", "ridge"),
    [(mdps.simplex(3, 2, 3, 2), 10**7, 1.0), (badly_scaled(), 50_000, 0.01), (mdps.chain(25), 4000, 0.01)],
    ids=["ten million updates", "badly scaled", "chain"],
)
def test_norms_and_solutions_agree_with_a_fresh_factorisation(mdp, episodes, ridge, monkeypatch):
    monkeypatch.setattr(driver, "TRACE_BUFFER_ROWS", 2**18)
    simulation = prepare(mdp, o.LSVIUCB(1.0, ridge), [seed_sequence(0)], trace=True)
    visits = np.zeros(mdp.transitions.shape)
    first_row = simulation.task.first_row[:-1].astype(int)
    last_q = None

    class Counter:
        """Stands in for the trace's recorder, since ten million episodes would not fit in memory."""

        trace = None

        def __init__(self, *arguments):
            pass

        def record(self, buffer, start, count):
            nonlocal last_q
            states, policy = (array[:count].astype(int) for array in buffer[:2])
            last_q = buffer.q[count - 1].reshape(mdp.rewards.shape)
            actions = np.take_along_axis(policy - first_row, states[:, :-1, None], axis=2)[..., 0]
            steps = np.arange(mdp.horizon), states[:, :-1], actions, states[:, 1:]
            informing = np.ravel_multi_index(steps, visits.shape)[: episodes - start]
            visits[...] += np.bincount(informing.ravel(), minlength=visits.size).reshape(visits.shape)

    monkeypatch.setattr(driver, "TraceRecorder", Counter)
    simulation.run(np.array([episodes + 1]), lambda done: None)

    values = np.zeros(mdp.states)
    for stage in reversed(range(mdp.horizon)):
        phi, counts = mdp.features[stage].reshape(-1, mdp.d), visits[stage].reshape(-1, mdp.states)
        weights = counts.sum(axis=1)
        # QR of the weighted rows, as Σ itself would square the condition number.
        factor = np.linalg.qr(
            np.vstack([np.sqrt(weights)[:, None] * phi, np.sqrt(ridge) * np.eye(mdp.d)]), "r"
        )
        whitened = np.linalg.solve(factor.T, phi.T)
        norms = np.linalg.norm(whitened, axis=0)
        linear = whitened.T @ (whitened @ (weights * mdp.rewards[stage].ravel() + counts @ values))
        q = np.minimum(linear + norms, mdp.horizon).reshape(mdp.states, -1)
        np.testing.assert_allclose(np.sqrt(simulation.state.Sigma.norms[stage]), norms, rtol=1e-6)
        np.testing.assert_allclose(last_q[stage], q, rtol=1e-6, atol=1e-6)
        values = q.max(axis=1)
    assert visits.sum() == episodes * mdp.horizon


def test_ctrl_c_ends_a_run_that_would_take_days():
    code = "import optrlsvi as o; o.run(o.mdps.riverswim(), o.RLSVI(), 10**12, progress=True)"
    restore = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with subprocess.Popen([sys.executable, "-c", restore + code], stderr=subprocess.PIPE) as process:
        try:
            shown = b""
            while b"k/1.00T" not in shown and b"M/1.00T" not in shown and process.poll() is None:
                shown += os.read(process.stderr.fileno(), 4096)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()


def test_simulating_imports_neither_pandas_nor_plotting():
    code = "import sys, optrlsvi.study.simulation; print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert imported & {"numba", "pandas", "matplotlib", "snakemake"} == {"numba"}

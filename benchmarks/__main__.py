"""Run every benchmark and print the tables of docs/performance.md. Use a quiet machine."""

import argparse
import inspect
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from tabulate import tabulate

import optrlsvi as o
from benchmarks import (
    bandit,
    environment,
    history_numpy,
    leaps,
    limit,
    normals,
    products,
    release,
    rlberry_peer,
    scalar_cube,
    scalar_numba,
    tuned_coverage,
    tuning,
)
from benchmarks.coverage import by_family, coverage
from benchmarks.local_search import found_and_listed
from benchmarks.timing import AGENT, SEEDS, SHAPES, cpu_seconds, engine, episode_seconds
from optrlsvi import mdps
from optrlsvi.analysis.bootstrap import mean_draws, summarise
from optrlsvi.catalogue.agents import AGENT_TYPES, STANDARD_AGENTS
from optrlsvi.engine.run import seed_sequence
from optrlsvi.engine.simulation import Simulation
from optrlsvi.engine.trial import require_trial
from optrlsvi.files import write_text
from optrlsvi.replication import bounds
from optrlsvi.report.manifest import processor
from optrlsvi.simd.vector import LANES
from optrlsvi.study.schema import DEFAULT_AGENTS
from optrlsvi.tables.formatting import with_interval

PAGES = sorted((Path(__file__).parents[1] / "docs").glob("*.md"))


def table(header, rows):
    return tabulate(rows, header, tablefmt="github", disable_numparse=True)


def probe(*arguments, **environment):
    command = [sys.executable, "-m", "benchmarks.probe", *arguments]
    return json.loads(subprocess.check_output(command, env=os.environ | environment))


def machine():
    times = []
    for name, seeds, shape in [
        *((name, "16", "tiny") for name in AGENT_TYPES),
        ("opt_rlsvi", "1", "tiny"),
        ("opt_rlsvi", "16", "deep sea"),
    ]:
        with tempfile.TemporaryDirectory() as folder:
            times.append(probe("compile", name, seeds, shape, NUMBA_CACHE_DIR=folder)["seconds"])
    return (
        f"Processor: {processor()}, {LANES} lanes. "
        f"Compiling an agent takes {min(times):.0f} to {max(times):.0f} s, once. "
        f"Ctrl-C stops a run on the large shape in {1000 * probe('interrupt')['seconds']:.0f} ms."
    )


def regressions():
    """A guard for developers, which the page does not show."""
    rows = []
    with release.released() as old:
        for name, make in SHAPES.items():
            mdp = make()
            times = episode_seconds(old(name, SEEDS), engine(mdp), old(name, 1), engine(mdp, 1), rounds=9)
            rows.append([name, f"{times[1] / times[0]:.2f}", f"{times[3] / times[2]:.2f}"])
    return table([f"Time ÷ that of commit {release.COMMIT}", "16 seeds", "1 seed"], rows)


def own_agent():
    mdp = SHAPES["hard"]()
    with tempfile.TemporaryDirectory() as folder:
        copied = runpy.run_path(shutil.copy(inspect.getfile(o.OptRLSVI), folder))["OptRLSVI"](AGENT.sigma)
        inside, outside = episode_seconds(engine(mdp), engine(mdp, agent=copied))
        ready = Simulation(SHAPES["large"](), copied, [seed_sequence(0)])
        ready.compile(False)
        trial = cpu_seconds(lambda: require_trial(ready), 1)
    return (
        f"OPT-RLSVI's file, copied out of the package, takes {outside / inside:.2f} "
        "times as long as the original, "
        f"with its indices checked. Its trial takes {trial:.1f} s on the large shape."
    )


def profile():
    rows, peak = [], limit.flop_rate()
    for name in ("hard", "medium", "large"):
        mdp = SHAPES[name]()
        works = engine(mdp), products.runner(mdp, SEEDS), engine(mdp, agent=o.Uniform())
        whole, multiplying, loop = episode_seconds(*works, rounds=5)
        flops = SEEDS * mdp.horizon * 4 * mdp.d * limit.distinct_rows(mdp).sum()
        shares = multiplying / whole, flops / multiplying / peak, loop / whole
        rows.append([name, *(f"{share:.0%}" for share in shares)])
    return table(
        ["Shape", "Time in the agent's products", "Their share of the peak", "Time in the loop alone"], rows
    )


def one_hot():
    mdp = SHAPES["deep sea"]()
    whole, noise = episode_seconds(engine(mdp), normals.sampler(mdp, SEEDS), episodes=10_000, rounds=5)
    return f"Over 10,000 episodes of the deep sea, those draws alone take {noise / whole:.0%} of the time."


def cubes():
    rows = []
    for d in (32, 64, 128):
        cube = mdps.hard(d, 3, 0.5, actions="cube")
        works = engine(cube), scalar_cube.runner(cube, AGENT.sigma, AGENT.alpha_upper)
        for work in works:
            work(1)
        together, plain = episode_seconds(*works, episodes=150 * d, rounds=3 if d < 128 else 1)
        speeds = f"{1e6 * together / SEEDS:.1f}", f"{1e6 * plain:.1f}", f"{plain * SEEDS / together:.1f}×"
        rows.append([d, *speeds, f"{probe('cube', str(d))['megabytes']:.0f}"])
    return table(["d, at H = 3 and K = 150d", "µs, 16 seeds", "µs, scalar loop", "Gain", "Peak MB"], rows)


def search():
    rows = []
    for name, agent in (("OPT-RLSVI", o.OptRLSVI(1.0)), ("LSVI-UCB", o.LSVIUCB(3.0))):
        for d in (4, 8, 12):
            family = partial(mdps.hard, d, 3, 0.25)
            played = [found_and_listed(family, agent, 3000, seed) for seed in range(2)]
            hits = np.mean([one.found > one.listed - 1e-9 for one in played])
            finals = [
                np.array(
                    [run.regret[-1] for run in o.run_many(mdp, agent, 10_000, range(64), progress=False)]
                )
                for mdp in (family(actions="cube"), family())
            ]
            share = summarise(mean_draws(finals[0], "cube") / mean_draws(finals[1], "listed"))
            rows.append([name, d, f"{hits:.1%}", with_interval(*map(float, share))])
    return table(["Agent", "d", "Searches that find the maximum", "Regret ÷ that with listed actions"], rows)


def mountain_car():
    """The environment is timed before and after each run, since a shared machine's speed drifts."""
    plain, whole = [cpu_seconds(lambda: environment.step_only(500), 1)], []
    environment.learn(2)
    for _ in range(5):
        whole.append(cpu_seconds(lambda: environment.learn(1000), 1))
        plain.append(cpu_seconds(lambda: environment.step_only(500), 1))
    ratios = whole / np.add(plain[:-1], plain[1:])
    return (
        "OPT-RLSVI on MountainCar, with 48 radial features, H = 200 and K = 1,000, takes "
        f"{median(whole):.0f} s on {processor()}. That is {median(ratios):.1f} times as long as stepping the "
        f"environment and computing its features ({ratios.min():.1f} to {ratios.max():.1f} in five runs)."
    )


def bandits():
    rows = []
    for means, (problem, draw) in bandit.PROBLEMS.items():
        for name, agent in bandit.AGENTS.items():
            loop = partial(bandit.numpy_loop, name, draw)
            ours, plain, drawing = episode_seconds(
                engine(problem, 1, agent), loop, partial(bandit.draw_only, draw)
            )
            times = (f"{1e6 * seconds:.0f}" for seconds in (ours, plain, drawing))
            rows.append([name, means, *times, f"{plain / ours:.1f}×"])
    return table(
        [f"On {processor()}", "Means", "µs", "µs, NumPy loop", "µs, drawing the round", "Gain"], rows
    )


def hamidi_bayati():
    """The shipped config, in their units."""
    config = release.PROJECT / "examples" / "hamidi_bayati.yaml"
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "optrlsvi", "replicate", folder, "--config", config]
        subprocess.run(command, check=True, capture_output=True)
        found = o.load_study(Path(folder, "results", "hamidi-bayati")).questions.query("claim == 'reported'")
    rows = [
        [
            f"{int(row.case.rpartition('=')[2]):,}",
            f"{100 * row.predicted:.0f}",
            with_interval(100 * row.estimate, 100 * row.ci_low, 100 * row.ci_high),
        ]
        for row in found.itertuples()
    ]
    return table(["Rounds", "Their regret", "Ours"], rows)


def intervals():
    counts = (2, 3, 5, 8, 16)
    shares = zip(("Mean", "Worst gap", "Slope in T"), coverage(o.OptRLSVI(), counts).T, strict=True)
    return table(["Seeds", *counts], [[name, *(f"{share:.0%}" for share in own)] for name, own in shares])


def defaults():
    agents = {name: AGENT_TYPES[kind]() for name, kind in STANDARD_AGENTS.items()}
    agents["RLSVI at σ = 0.5, which must fail"] = o.RLSVI(0.5)
    rows = []
    for name, agent in agents.items():
        seeds = 256 if name == "PSRL" else 1024  # it is far slower
        shares = by_family(agent, seeds)
        lowest = min(shares, key=shares.get)
        rows.append([name, seeds, f"{median(shares.values()):.0%}", f"{shares[lowest]:.0%}", lowest])
        print(name, shares, file=sys.stderr, flush=True)
    return table(["Agent", "Seeds behind the truth", "Median", "Least", "Least on"], rows)


def tuner():
    rows = []
    for name, agent_type in tuning.AGENTS.items():
        shares = np.array([tuning.shares_of_the_best(agent_type, point) for point in tuning.POINTS.values()])
        rows.append([name, *(" / ".join(f"{share:.2f}" for share in column) for column in shares.T)])
        print(rows[-1], file=sys.stderr, flush=True)
    return table([" / ".join(tuning.POINTS), *(f"Budget {budget}" for budget in tuning.BUDGETS)], rows)


def family_tuning():
    rows = []
    for name, options in (
        ("The default, for all 13 agents", {}),
        (
            "The first leader on 8 seeds, for three, which must fail",
            {"agents": list(DEFAULT_AGENTS), "confirm": 1},
        ),
    ):
        tuned, shared = tuning.scorecard_regrets(**options)
        ratios = tuned / shared
        print(ratios.sort_values().tail(8), file=sys.stderr, flush=True)
        rows.append(
            [name, len(ratios), f"{ratios.median():.2f}", f"{ratios.max():.2f}", " on ".join(ratios.idxmax())]
        )
    return table(["Each family's choice", "Pairs", "Median", "Largest", "Largest for"], rows)


def tuned_intervals():
    rows = []
    for name, point in tuned_coverage.POINTS.items():
        found = [tuned_coverage.outcome(agent, point) for agent in tuned_coverage.AGENTS.values()]
        print(name, found, file=sys.stderr, flush=True)
        rows.append(
            [
                name,
                found[0].seeds,
                " / ".join(f"{one.coverage:.0%}" for one in found),
                " / ".join(f"{one.width:.1f}" if one.regret >= 1 else "–" for one in found),
                " / ".join(f"{one.plain_coverage:.0%}" for one in found),
                f"{sum(one.seconds for one in found):.0f}",
            ]
        )
    header = [
        " / ".join(tuned_coverage.AGENTS),
        "Seeds",
        "Coverage",
        "Upper end ÷ mean",
        "Plain, on 16 seeds",
    ]
    return table([*header, f"CPU seconds on {processor()}"], rows)


def continuous():
    episodes, rows = np.array([1000, 2000, 4000, 8000]), []
    found = [[probe("continuous", str(k)) for k in episodes] for _ in range(3)]
    for key, name in (("seconds", "Seconds"), ("megabytes", "Peak MB of the run's own")):
        values = np.array([[one[key] for one in repeat] for repeat in found])
        slopes = np.log2(values[:, -1] / values[:, -2])
        spread = f"{np.median(slopes):.2f} [{slopes.min():.2f}, {slopes.max():.2f}]"
        rows.append([name, *(f"{value:.1f}" for value in np.median(values, axis=0)), spread])
    return table(
        [f"K, at d = A = 16 and H = 3, on {processor()}", *(f"{k:,}" for k in episodes), "Last exponent"],
        rows,
    )


def ucbvi():
    return (
        "Over 300 episodes of RiverSwim, "
        f"our UCBVI's Q and rlberry-scool's differ by at most {rlberry_peer.ucbvi_difference(300):.0e}."
    )


def throughput():
    flop_rate, bandwidth, rows = limit.flop_rate(), limit.bandwidth(), []
    for name, make in SHAPES.items():
        mdp = make()
        scalar = scalar_numba.runner(mdp, AGENT.sigma, AGENT.alpha_upper)
        together, alone, plain = episode_seconds(engine(mdp), engine(mdp, seeds=1), scalar)
        ours = together / SEEDS
        flops, moved = limit.necessary_flops(mdp), limit.necessary_bytes(mdp, SEEDS)
        # A shape that fits in the caches needs no memory traffic, so arithmetic alone limits it.
        least = max(flops / flop_rate, moved / bandwidth if moved * SEEDS > limit.CACHE_BYTES else 0)
        shape = f"{name} ({mdp.states}, {mdp.actions}, {mdp.d}, {mdp.horizon})"
        speeds = [
            f"{1e6 * seconds:.3f}" if seconds < 1e-5 else f"{1e6 * seconds:.0f}"
            for seconds in (ours, alone, plain)
        ]
        rows.append(
            [shape, *speeds, f"{plain / ours:.1f}×", f"{flops:,}", f"{moved:,.0f}", f"{least / ours:.0%}"]
        )
    header = [
        "Shape (S, A, d, H)",
        "µs, 16 seeds",
        "µs, 1 seed",
        "µs, scalar loop",
        "Gain",
        "Flops",
        "Bytes",
        "Of limit",
    ]
    rates = (
        f"One core's fused multiply-adds reach {flop_rate / 1e9:.0f} GFLOP/s, "
        f"and it reads {bandwidth / 1e9:.0f} GB/s."
    )
    return f"{table(header, rows)}\n\n{rates}"


def peers():
    mdp, rows = SHAPES["medium"](), []
    history = cpu_seconds(lambda: history_numpy.run(mdp, 10_000, AGENT.sigma, AGENT.alpha_upper), 1)
    for name, episodes, theirs, agent in (
        ("rlberry-scool 0.7.3, LSVI-UCB", 400, rlberry_peer.seconds(mdp, 400), o.LSVIUCB()),
        ("The paper's O(K²) method in NumPy", 10_000, history, AGENT),
    ):
        together, alone = episode_seconds(engine(mdp, SEEDS, agent), engine(mdp, 1, agent), episodes=episodes)
        ours = episodes * together / SEEDS, episodes * alone
        rows.append(
            [name, f"{episodes:,}", f"{theirs:.1f}", *(f"{theirs / seconds:,.0f}×" for seconds in ours)]
        )
    return table(["On the medium shape", "K", "Their seconds a seed", "Gain, 16 seeds", "Gain, 1 seed"], rows)


def flatness():
    found = {10**5: [], 10**6: []}
    for _ in range(5):
        for episodes, probes in found.items():
            probes.append(probe("memory", str(episodes)))
    # The median, since the best of several would favour the shorter runs.
    typical = {
        k: [median(one[key] for one in probes) for key in ("seconds", "megabytes")]
        for k, probes in found.items()
    }
    rows = [
        [f"{k:,}", f"{1e6 * seconds:.2f}", f"{megabytes:.0f}"] for k, (seconds, megabytes) in typical.items()
    ]
    return table(["K, on the hard shape", "µs an episode", "Peak MB"], rows)


def growth():
    base, rows = {"states": 50, "actions": 4, "d": 10, "horizon": 10}, []
    small = mdps.simplex(**base)
    for axis in ("states", "d", "horizon"):
        mdp = mdps.simplex(**base | {axis: 10 * base[axis]})
        stated = [one.horizon * (one.states * one.actions * one.d + one.d**2) for one in (mdp, small)]
        after, before = episode_seconds(engine(mdp), engine(small))
        rows.append([axis, f"{after / before:.1f}×", f"{stated[0] / stated[1]:.1f}×"])
    return table(["Ten times medium's", "Time", "H(SAd + d²)"], rows)


def leap_agreement():
    rows = []
    for name, make in leaps.TRIALS.items():
        trial = make()
        runs = [(agent_name, agent, trial.episodes, 192) for agent_name, agent in trial.agents().items()]
        if name != "Seeds lock in":
            longer = trial._replace(sigma=10 * trial.sigma).agents()["OPT-RLSVI"]
            runs.append(("OPT-RLSVI, long", longer, 100 * trial.episodes, 32))
        for agent_name, agent, episodes, seeds in runs:
            theirs = leaps.exact(trial.problem, agent, episodes, seeds)
            is_noisy = theirs.std() > 0.05 * theirs.mean()  # rare seeds may then decide the mean
            if is_noisy:
                theirs = leaps.exact(trial.problem, agent, episodes, 1024)
            ours, length = leaps.leaping(trial.problem, agent, episodes, 1024 if is_noisy else 96, 0.01)
            spread = leaps.ratio(np.std, ours, theirs) if np.ptp(theirs) else "differs: no exact spread"
            ratios = leaps.ratio(np.mean, ours, theirs), spread
            spreads = (f"{one.std() / one.mean():.1%}" for one in (ours, theirs))
            rows.append([name, agent_name, f"{length:,.0f}", *ratios, ", ".join(spreads)])
            print(*rows[-1], file=sys.stderr, flush=True)
    header = ["Episodes a leap", "Mean ÷ exact", "Spread ÷ exact", "Spread ÷ mean: leaps, exact"]
    return table(["Problem", "Agent", *header], rows)


def leap_bias():
    run = mdps.hard(4, 3, 1), o.OptRLSVI(3), 300_000
    theirs = leaps.exact(*run, 384)
    rules = {
        "Ours": leaps.Leaping,
        "A share of the past": leaps.ShareOfThePast,
        "Cut by the draw": leaps.CutByTheDraw,
    }
    accuracies = (1, 0.3, 0.1, 0.03)
    rows = [
        [name, *(leaps.ratio(np.mean, leaps.leaping(*run, 48, leap, rule)[0], theirs) for leap in accuracies)]
        for name, rule in rules.items()
    ]
    return table(["Mean ÷ exact", *(f"leap = {leap}" for leap in accuracies)], rows)


def leap_speed():
    rows = []
    for d, episodes, actions in [
        (4, 1e12, None),
        (4, 1e16, None),
        (4, 1e20, None),
        (4, 1e24, None),
        (64, 1e20, "cube"),
    ]:
        problem, agent, sigma = leaps.at_the_papers_constants(d, 4, episodes, actions=actions)
        o.run(problem, agent, 1000, leap=0.03)
        run = partial(o.run, problem, agent, episodes, leap=0.03, progress=False)
        seconds = cpu_seconds(run, 5 if d == 4 else 1)
        tracemalloc.start()
        share = run().regret[-1] / bounds.closed_form(problem.d, problem.horizon, sigma, episodes)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        rows.append(
            [d, f"{episodes:.0e}".replace("+", ""), f"{seconds:.2f}", f"{megabytes:.1f}", f"{share:.2f}"]
        )
    return table(
        ["d, at H = 4", "K", f"CPU seconds on {processor()}", "Peak MB of its own", "Regret ÷ closed form"],
        rows,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--publish", action="store_true", help="also write the tables into the docs")
    parts = {
        part.__name__: part
        for part in (
            machine,
            throughput,
            profile,
            own_agent,
            one_hot,
            cubes,
            search,
            peers,
            ucbvi,
            flatness,
            growth,
            continuous,
            mountain_car,
            bandits,
            hamidi_bayati,
            intervals,
            defaults,
            tuned_intervals,
            tuner,
            family_tuning,
            leap_agreement,
            leap_bias,
            leap_speed,
            regressions,
        )
    }
    parser.add_argument("--only", choices=parts, action="append", help="run just this part")
    arguments = parser.parse_args()
    for name in arguments.only or parts:
        text = parts[name]()
        print(text, end="\n\n", flush=True)
        for page in PAGES if arguments.publish else ():
            before, start, rest = page.read_text().partition(f"<!--benchmark {name}-->")
            if start:
                write_text(page, f"{before}{start}\n\n{text}\n\n{rest[rest.index('<!--/-->') :]}")


main()

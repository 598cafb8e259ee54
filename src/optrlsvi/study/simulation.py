"""Run a batch of cases into the store, and write a receipt that says where each one's runs are."""

import functools
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from optrlsvi.agents import Agent, OptRLSVI
from optrlsvi.agents.base import evaluate
from optrlsvi.engine.result import log_spaced
from optrlsvi.engine.run import run_many, seeds_at_once
from optrlsvi.files import digest, digest_files, read_json, write_json
from optrlsvi.study import plugins, store
from optrlsvi.study.cases import Case, agent_spec, at, short_name
from optrlsvi.study.catalogue import AgentSpec, Point, agent_sources, shared_sources
from optrlsvi.study.mdp_files import MdpIndex
from optrlsvi.study.tuning import chosen_candidate

FORMAT_VERSION = 1


def stream_name(point: Point, horizon: int, agent: AgentSpec) -> str:
    """What a run's randomness derives from. Names, paths and the rest of the grid play no part."""
    mdp = point | {"file": None, "family": short_name(point.get("family", "")), "horizon": horizon}
    parts = [
        {key: float(x) if type(x) is int else x for key, x in part.items()} for part in (mdp, agent.settings)
    ]
    return digest([*parts, short_name(agent.type), agent.theory])


def _schedules(agent: Agent, checkpoints: np.ndarray) -> dict[str, list[float]]:
    """σ and α_L at the checkpoints, which the paper's bounds are written in."""
    if not isinstance(agent, OptRLSVI):
        return {}
    k = checkpoints.astype(float)
    sigma, alpha_upper = evaluate("sigma", agent.sigma, k), evaluate("alpha_upper", agent.alpha_upper, k)
    return {"sigma": sigma.tolist(), "alpha_lower": (alpha_upper / 2).tolist()}


def simulate(cases: list[Case], index: Path, choices: Path | None, runs: Path, receipt: Path) -> float:
    """Returns the CPU seconds spent on runs, of which the store may have had some or all already."""
    mdps, tuned = MdpIndex(index), read_json(choices) if choices else {}
    code = functools.cache(lambda agent_type: digest_files(shared_sources() + agent_sources(agent_type)))
    entries, point, spent = [], None, 0.0
    for case in cases:
        if case["point"] != point:
            point, mdp = case["point"], mdps.load(case["point"])
        entry, episodes, seeds = mdps.entry(point), case["episodes"], range(*case["seeds"])
        candidate = chosen_candidate(tuned, case)
        spec = agent_spec(case["agent"], candidate)
        agent, stream = spec.build(mdp, episodes), stream_name(point, mdp.horizon, spec)
        checkpoints = log_spaced(episodes, case["checkpoints_per_decade"])
        slack = 4 * mdp.horizon**2 * mdp.certificate.epsilon  # as in the optimism lemma
        key = digest([entry["content"], stream, checkpoints.tolist(), slack, code(spec.type)])
        missing, width = store.missing_seeds(runs / key, seeds), seeds_at_once(mdp, agent)
        for group in (missing[start : start + width] for start in range(0, len(missing), width)):
            began = time.process_time()
            with at(f"{case['agent']['name']} on {case['mdp']}"), plugins.blamed(spec.type):
                results = run_many(
                    mdp, agent, episodes, group, stream=stream, checkpoints=checkpoints, optimism_slack=slack
                )
            seconds = time.process_time() - began
            store.save_runs(runs / key, group, results, seconds)
            spent += seconds
        found = {"key": key, "candidate": candidate, "facts": entry["facts"]}
        entries.append({**case, **found, "schedules": _schedules(agent, checkpoints)})
    write_json(receipt, {"format_version": FORMAT_VERSION, "cases": entries})
    return spent


def read_receipts(receipts: Iterable[Path]) -> list[dict[str, Any]]:
    """The cases of an experiment, with the seeds that went to different jobs joined again."""
    cases: dict[str, dict[str, Any]] = {}
    for receipt in receipts:
        for case in read_json(receipt)["cases"]:
            identity = digest([case["point"], case["agent"]["name"], case["candidate"]])
            cases.setdefault(identity, case | {"seeds": []})["seeds"] += range(*case["seeds"])
    return list(cases.values())

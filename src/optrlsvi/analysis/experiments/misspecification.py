"""The εT term: the floor that misspecification puts under regret per episode, and when it takes over."""

import itertools

import numpy as np

from optrlsvi.analysis.bounds import HIDDEN_LOGARITHMS
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope, mean_of
from optrlsvi.analysis.findings import Evidence, Findings
from optrlsvi.analysis.fits import exponent, late_rate, ratio, staying_above
from optrlsvi.analysis.verdicts import SIZE_TOLERANCE, at_least, at_most
from optrlsvi.mdps.certificate import LOW_RANK, epsilon_limit

FEWEST_POINTS = 3


def _mode(cell: Cell) -> str:
    target = cell.point.get("target", "both")
    return cell.point.get("mode", "random") + ("" if target == "both" else f", {target}")


def _by_epsilon(cells: list[Cell]) -> dict[float, list[Cell]]:
    """Keyed by the ε certified from the arrays, not by the one asked for."""
    asked = group(cells, lambda cell: cell.point["epsilon"]).values()
    certified = [max(cell.epsilon for cell in same) for same in asked]
    return {epsilon * (epsilon > LOW_RANK): same for epsilon, same in zip(certified, asked, strict=True)}


def _late(cells: list[Cell]) -> np.ndarray:
    """Late regret per episode at the largest gap, where the √T term has faded most."""
    return late_rate(cells[0].episodes, mean_of(list(group(cells, "gap").values())[-1]))


def _fit(x: np.ndarray, y: np.ndarray, usable: np.ndarray) -> np.ndarray:
    return exponent(x[usable], y[:, usable]) if usable.sum() >= FEWEST_POINTS else np.full(len(y), np.nan)


def _floor(findings: Findings, agent: str, mode: str, by_epsilon: dict[float, list[Cell]]) -> None:
    x, late = np.array(list(by_epsilon)), np.stack([_late(cells) for cells in by_epsilon.values()], axis=1)
    excess = late - late[:, :1] * (x[0] == 0)
    visible = (x > 0) & (excess.min(axis=0) > 0)  # above the ε = 0 level in every draw
    slope = _fit(x, excess, visible)
    findings.curve(("epsilon", mode), agent, x, late, slope=slope, fitted=visible)
    # As ε shrinks, a larger exponent means a lower floor: the bound is broken only by one below 1.
    findings.claim(
        "rate_epsilon", "Exponent of ε in the floor", agent, at_least(1, SIZE_TOLERANCE), slope, case=mode
    )
    if (x > 0).any():
        horizon = by_epsilon[x[-1]][0].horizon
        largest = (excess[:, x > 0] / (x[x > 0] * horizon**2)).max(axis=1)
        statement, excuse = "Largest floor ÷ εH²", HIDDEN_LOGARITHMS
        findings.claim("floor", statement, agent, at_most(1), largest, case=mode, excuse=excuse)


def _floor_by_horizon(findings: Findings, agent: str, mode: str, cells: list[Cell]) -> None:
    horizons = [group(same, lambda cell: cell.point["epsilon"]) for same in group(cells, "horizon").values()]
    shared = sorted(set.intersection(*map(set, horizons)))
    if len(horizons) < 2 or not any(shared):
        return
    x = np.array(list(group(cells, "horizon")))
    excess = np.stack([_late(at[shared[-1]]) - (_late(at[0]) if 0 in at else 0) for at in horizons], axis=1)
    visible = excess.min(axis=0) > 0
    slope, where = _fit(x, excess, visible), ("epsilon", f"Against H, ε={shared[-1]:g}")
    if visible.any():
        findings.curve(where, agent, x[visible], excess[:, visible], series=mode, slope=slope)
        findings.reference(where, "εH²: 2.00", x, shared[-1] * x**2)
    findings.claim(
        "floor_H", "Exponent of H in the floor", agent, at_most(2, SIZE_TOLERANCE), slope, case=mode
    )


def _crossover(
    findings: Findings, agent: str, mode: str, by_epsilon: dict[float, list[Cell]], draw: bool
) -> None:
    """The episode from which worst-case regret is twice that at ε = 0. Balancing √T with εT predicts ε⁻²."""
    envelopes = {epsilon: Envelope.of(cells) for epsilon, cells in by_epsilon.items()}
    if draw:
        for epsilon, found in envelopes.items():
            findings.curve(
                ("crossover", f"{agent}, {mode}"),
                agent,
                found.episodes,
                found.regret,
                series=f"ε={epsilon:.3g}",
            )
    exact = envelopes.pop(0, None)
    if exact is None or not envelopes or exact.gaps == 1:
        return
    times = [
        staying_above(exact.episodes, ratio(found.regret, exact.regret), 2) for found in envelopes.values()
    ]
    x, episodes = np.array(list(envelopes)), np.stack(times, axis=1)
    reached = np.isfinite(episodes).all(axis=0)
    slope, where = _fit(x, episodes, reached), ("crossover", "Crossover")
    if reached.any():
        findings.curve(where, agent, x[reached], episodes[:, reached], series=mode, slope=slope)
        if draw:
            findings.guide(where, "1/ε²: −2.00", x[reached], x[reached] ** -2)
    statement, excuse = (
        "Exponent of ε in the episode where εT takes over",
        "this follows only if √T is attained",
    )
    findings.claim(
        "crossover", statement, agent, at_most(-2, SIZE_TOLERANCE), slope, case=mode, excuse=excuse
    )


def _told(findings: Findings, mode: str, agents: dict[str, dict[float, list[Cell]]]) -> None:
    first = {agent: next(iter(found.values()))[0] for agent, found in agents.items()}
    for told, untold in itertools.permutations(agents, 2):
        one, other = first[told], first[untold]
        twins = (
            one.theory
            and one.agent_type == other.agent_type
            and other.settings == one.settings | {"epsilon": 0}
        )
        x = [epsilon for epsilon in agents[told] if epsilon > 0 and epsilon in agents[untold]]
        if not twins or one.settings.get("epsilon") is not None or not x:
            continue
        gaps = {cell.gap for cell in agents[told][x[0]]}
        final = [
            [Envelope.of([cell for cell in agents[name][at] if cell.gap in gaps]).regret[:, -1] for at in x]
            for name in (told, untold)
        ]
        shares = ratio(np.array(final[0]), np.array(final[1])).T
        findings.curve(("crossover", "Told ÷ not told"), told, x, shares, series=mode)
        findings.reference(("crossover", "Told ÷ not told"), "no difference", x, 1.0)
        statement = f"Regret ÷ that of {untold}, mean over ε"
        findings.claim("told", statement, told, at_most(1), shares.mean(axis=1), case=mode)


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mode, cells in group(evidence.cells, _mode).items():
        horizon, widest = max(group(cells, "horizon").items(), key=lambda item: len(_by_epsilon(item[1])))
        agents = {agent: _by_epsilon(own) for agent, own in group(widest, "agent").items()}
        for position, (agent, by_epsilon) in enumerate(agents.items()):
            _floor(findings, agent, mode, by_epsilon)
            _crossover(findings, agent, mode, by_epsilon, draw=position == 0)
        x = np.array([epsilon for epsilon in _by_epsilon(widest) if epsilon > 0])
        findings.reference(("epsilon", mode), "εH²: 1.00", x, x * horizon**2)
        findings.curve(
            ("epsilon", mode), "", [epsilon_limit(horizon)], [np.nan], series="1/(10H)", role="limit"
        )
        _told(findings, mode, agents)
    for (agent, mode), own in group(evidence.cells, lambda cell: (cell.agent, _mode(cell))).items():
        _floor_by_horizon(findings, agent, mode, own)

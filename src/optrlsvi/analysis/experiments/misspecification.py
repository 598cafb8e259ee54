"""The εT term under `misspecify`: the floor under regret per episode, and when it takes over."""

import itertools

import numpy as np

from optrlsvi.analysis.bootstrap import summarise
from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope, worst_late_rate
from optrlsvi.analysis.findings import Evidence, Findings, joined, regret_label
from optrlsvi.analysis.fits import (
    exponent,
    ratio,
    staying_above,
)
from optrlsvi.analysis.floors import allowed_floor, claim_floor
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import (
    at_most,
)
from optrlsvi.problems.certificate import LOW_RANK

KIND = Kind(
    {
        "epsilon": (
            "Regret per episode in the second half of the run, less that at ε = 0, against ε and against H."
        ),
        "crossover": "Regret at each ε, the episode from which ε doubles it, and the cost of being told ε.",
    },
    axes=("horizon",),
    keys=("epsilon",),
    one_length=True,
)


def _mode(cell: Cell) -> str:
    target = cell.point.get("target", "both")
    return cell.point.get("mode", "random") + ("" if target == "both" else f", {target}")


def _by_epsilon(cells: list[Cell]) -> dict[float, list[Cell]]:
    """Keyed by the ε certified from the arrays, not by the one asked for."""
    asked = group(cells, lambda cell: cell.point["epsilon"]).values()
    certified = [max(cell.epsilon for cell in same) for same in asked]
    return {
        epsilon if epsilon > LOW_RANK else 0: same for epsilon, same in zip(certified, asked, strict=True)
    }


def _floor(findings: Findings, mode: str, by_epsilon: dict[float, list[Cell]]) -> None:
    groups, x = list(by_epsilon.values()), np.array(list(by_epsilon), dtype=float)
    late = np.stack([worst_late_rate(cells) for cells in groups], axis=1)
    net, firsts = late - late[:, :1] if x[0] == 0 else late, [cells[0] for cells in groups]
    claim_floor(findings, groups, net, mode)
    wrong, cells = x > 0, [cell for own in groups for cell in own]
    if not wrong.any():
        return
    label = regret_label(groups[-1], "floor") + ", per episode"
    panel = findings.panel(
        "epsilon",
        f"{mode.capitalize()} errors, d = {firsts[0].d}, H = {firsts[0].horizon}",
        "Misspecification ε",
        label,
        x_scale="values",
    )
    slope, shown = exponent(x[wrong], net[:, wrong]), list(itertools.compress(firsts, wrong))
    panel.curve(cells[0].agent, x[wrong].round(9), net[:, wrong], shown, slope=slope)
    panel.guide("paper and lower bound: 1", x[wrong].round(9), 0.4 * abs(net[0, wrong][0]), 1)
    panel = findings.panel(
        "epsilon", f"Beside the paper's term, {mode}", "Misspecification ε", label, x_scale="values"
    )
    panel.curve(cells[0].agent, x[wrong].round(9), net[:, wrong], shown)
    panel.reference("εdH²(1 + εdH²)", x[wrong].round(9), [allowed_floor(cell) for cell in shown])
    findings.question(
        "exponent_epsilon", "Exponent of ε in the floor, over all its values", cells, slope, case=mode
    )
    findings.question("floor_per_epsilon", f"Floor ÷ ε, at ε={x[-1]:g}", cells, net[:, -1] / x[-1], case=mode)
    findings.question(
        "exponent_epsilon_raw",
        "The same exponent, with nothing taken off for ε = 0",
        cells,
        exponent(x[wrong], late[:, wrong]),
        case=mode,
    )


def _floor_by_horizon(findings: Findings, mode: str, cells: list[Cell]) -> None:
    horizons = [group(same, lambda cell: cell.point["epsilon"]) for same in group(cells, "horizon").values()]
    shared = sorted(set.intersection(*map(set, horizons)))
    if len(horizons) < 2 or not any(shared):
        return
    groups, title = [at[shared[-1]] for at in horizons], f"Against H, ε={shared[-1]:g}"
    late = np.stack(
        [worst_late_rate(at[shared[-1]]) - (worst_late_rate(at[0]) if 0 in at else 0) for at in horizons],
        axis=1,
    )
    x, firsts = [own[0].horizon for own in groups], [own[0] for own in groups]
    panel = findings.panel("epsilon", title, "Horizon H", "Floor of regret per episode", x_scale="values")
    panel.curve(cells[0].agent, x, late, firsts, series=mode, slope=exponent(x, late))
    claim_floor(findings, groups, late, joined(mode, title))


def _crossover(findings: Findings, mode: str, by_epsilon: dict[float, list[Cell]]) -> None:
    """The bend is the episode from which regret is twice that at ε = 0. Balancing √T with εT puts it at
    ε⁻².
    """
    envelopes = {epsilon: Envelope.of(cells) for epsilon, cells in by_epsilon.items()}
    cells = [cell for own in by_epsilon.values() for cell in own]
    panel = findings.panel("crossover", f"{cells[0].agent}, {mode}", "Steps T = HK", regret_label(cells))
    for epsilon, found in envelopes.items():
        steps, series = found.episodes * cells[0].horizon, f"ε={epsilon:.3g}"
        panel.curve(
            cells[0].agent,
            steps,
            found.regret,
            by_epsilon[epsilon][0],
            series=series,
            slope=found.slope,
            fitted=found.window,
        )
        findings.question(
            "exponent_T", "Exponent of T", by_epsilon[epsilon], found.slope, case=joined(mode, series)
        )
    exact = envelopes.pop(0, None)
    if exact is None or not envelopes or exact.gaps == 1:
        return
    times = [
        staying_above(exact.episodes, ratio(found.regret, exact.regret), 2) for found in envelopes.values()
    ]
    x, episodes = np.array(list(envelopes)), np.stack(times, axis=1)
    reached = np.isfinite(summarise(episodes).high)
    episodes = np.where(np.isinf(episodes), np.nan, episodes)
    slope = exponent(x[reached], episodes[:, reached])
    if reached.any():
        panel = findings.panel(
            "crossover", "Where √T gives way to εT", "Certified ε", "Episodes until ε doubles the regret"
        )
        panel.curve(cells[0].agent, x[reached], episodes[:, reached], series=mode, slope=slope)
    findings.question(
        "crossover", "Exponent of ε in the episode where εT takes over", cells, slope, case=mode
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
        panel = findings.panel(
            "crossover", "Told ÷ not told", "Certified ε", "Ratio of regrets", y_scale="linear"
        )
        panel.curve(told, x, shares, series=mode)
        panel.reference("no difference", x, 1.0)
        findings.question(
            "told",
            f"Regret ÷ that of {untold}, mean over ε",
            [one, other],
            shares.mean(axis=1),
            at_most(1),
            case=mode,
        )


def analyse(evidence: Evidence, findings: Findings) -> None:
    for mode, cells in group(evidence.cells, _mode).items():
        widest = max(group(cells, "horizon").values(), key=lambda same: len(_by_epsilon(same)))
        agents = {agent: _by_epsilon(own) for agent, own in group(widest, "agent").items()}
        for by_epsilon in agents.values():
            _floor(findings, mode, by_epsilon)
            _crossover(findings, mode, by_epsilon)
        _told(findings, mode, agents)
        for own in group(cells, "agent").values():
            _floor_by_horizon(findings, mode, own)

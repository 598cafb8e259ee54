"""Deep exploration: the episodes until an agent loses less than half of what uniform play does, for good."""

import numpy as np

from optrlsvi.analysis import sweeps
from optrlsvi.analysis.bootstrap import Estimate, quantile_draws, summarise
from optrlsvi.analysis.cells import Cell, crossing_point, group, sweep
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.analysis.findings import EPISODES, Evidence, Findings, regret_label
from optrlsvi.analysis.fits import exponent, rates, staying_above
from optrlsvi.analysis.kind import Kind
from optrlsvi.analysis.verdicts import at_most

KIND = Kind(
    {
        "episodes": "Regret per episode at one size, and the median episodes to learn against H and d. "
        "A triangle marks a size that was not learned within the run."
    },
    axes=("d", "horizon"),
)
# The paper's bound falls below a fixed share of the episodes at K ∝ d⁴H⁵.
ALLOWED = {"d": 4, "horizon": 5}


def episodes_to_learn(cell: Cell) -> np.ndarray:
    """For each seed, the episode from which it loses under half of what uniform play does, or else
    infinity.
    """
    k = cell.episodes
    return staying_above(k, rates(k, cell.uniform_regret / 2 - cell.measures["regret"]), 0)


def _steepest(x: np.ndarray, needed: np.ndarray, episodes: np.ndarray) -> Estimate:
    """The largest exponent over a doubling of the size. An unlearned size gives only a lower limit."""
    pairs = [[small, int(np.argmax(x >= 2 * x[small]))] for small in range(len(x)) if x[-1] >= 2 * x[small]]
    if not pairs:
        return summarise(np.array([np.nan]))
    found = summarise(
        np.max([exponent(x[pair], np.minimum(needed, episodes)[:, pair]) for pair in pairs], axis=0)
    )
    return found if np.isfinite(summarise(needed).high).all() else found._replace(high=np.inf)


def _against(findings: Findings, axis: str, along: dict[int, list[Cell]]) -> None:
    cells, firsts, x = (
        [cell for own in along.values() for cell in own],
        [own[0] for own in along.values()],
        np.array(list(along)),
    )
    needed = np.stack(
        [quantile_draws(list(map(episodes_to_learn, own)), own[0].run) for own in along.values()], axis=1
    )
    agent, episodes, learned = (
        cells[0].agent,
        np.array([cell.episodes[-1] for cell in firsts]),
        np.isfinite(needed[0]),
    )
    symbol, held = ("d", f"H={cells[0].horizon}") if axis == "d" else ("H", f"d={cells[0].d}")
    panel = findings.panel(
        "episodes",
        f"Against {symbol}, at {held}",
        sweeps.AXIS_LABELS[axis],
        "Episodes to learn (median)",
        x_scale="values",
    )
    panel.curve(agent, x, needed, firsts, slope=exponent(x, needed) if learned.all() else None)
    if not learned.all():
        panel.curve(agent, x[~learned], episodes[~learned], role="censored")
    statement = f"Steepest exponent of {symbol} over a doubling, against the bound's"
    findings.question(
        f"polynomial_{symbol}", statement, cells, _steepest(x, needed, episodes), at_most(ALLOWED[axis])
    )
    findings.question(
        f"exponent_{symbol}", f"Exponent of {symbol} in the episodes to learn", cells, exponent(x, needed)
    )
    findings.question(
        f"largest_{symbol}",
        f"The largest {symbol} learned, with all below it",
        cells,
        np.where(np.isnan(needed[:, 0]), np.nan, (x * np.isfinite(needed).cumprod(axis=1)).max(axis=1)),
    )
    findings.question(f"episodes_{symbol}", f"Episodes to learn at {symbol}={x[-1]}", cells, needed[:, -1])


def analyse(evidence: Evidence, findings: Findings) -> None:
    base = crossing_point(evidence.cells)
    horizons = list(sweep(evidence.cells, "horizon", base))
    shown = horizons[2 * len(horizons) // 3]
    for agent, own in group(evidence.cells, "agent").items():
        if cells := sweep(own, "horizon", base).get(shown):
            k = cells[0].episodes
            panel = findings.panel(
                "episodes",
                f"d={base[0]}, H={shown}",
                EPISODES,
                regret_label(cells, "regret per episode"),
                y_scale="linear",
            )
            panel.curve(agent, k, rates(k, Envelope.of(cells).regret), cells[0])
        for axis in ("horizon", "d"):
            if len(along := sweep(own, axis, base)) > 1:
                _against(findings, axis, along)

"""When a claim does not apply. Each rule gives its reason or "", and none reads the estimate it guards."""

from collections.abc import Sequence

from optrlsvi.analysis.cells import Cell, group
from optrlsvi.analysis.envelope import Envelope
from optrlsvi.problems.certificate import LOW_RANK

FEWEST_SEEDS = 8
FEWEST_GAPS = 3
LINEAR_SLOPE = 0.75  # halfway between √T and T


def first_of(*reasons: str) -> str:
    return next(filter(None, reasons), "")


def few_seeds(cells: Sequence[Cell]) -> str:
    """Runs on other random instances of a problem count as further seeds."""
    counts = (
        sum(one.seeds for one in set(same))
        for same in group(cells, lambda cell: repr((cell.pool, cell.gap))).values()
    )
    return f"fewer than {FEWEST_SEEDS} seeds" if any(count < FEWEST_SEEDS for count in counts) else ""


def tuned_elsewhere(cells: Sequence[Cell]) -> str:
    return "its settings were tuned for another size" if any(cell.tuned_elsewhere for cell in cells) else ""


def mostly_warm_up(cells: Sequence[Cell]) -> str:
    counted = [cell for cell in cells if "warm_up_steps" in cell.measures]
    shares = (
        cell.measures["warm_up_steps"][:, -1].mean() / (cell.horizon * cell.episodes[-1]) for cell in counted
    )
    return "most steps are warm-up" if any(share > 0.5 for share in shares) else ""


def not_low_rank(cells: Sequence[Cell]) -> str:
    return "the MDP is not exactly low rank" if any(cell.epsilon > LOW_RANK for cell in cells) else ""


def not_worst_case(envelope: Envelope) -> str:
    if envelope.gaps < FEWEST_GAPS:
        return f"the bound is on the worst case, which takes at least {FEWEST_GAPS} gaps"
    return "a gap below the grid may be worse" if envelope.grid_too_short else ""


def too_short(cell: Cell) -> str:
    """Until then the paper's rate allows linear regret, so a run can neither meet nor miss it."""
    return (
        "K < d⁴H³, where the rate exceeds the largest possible regret"
        if cell.episodes[-1] < cell.d**4 * cell.horizon**3
        else ""
    )


def still_linear(envelope: Envelope) -> str:
    """A linear curve's size says nothing of the d and H in front of √T."""
    return "" if envelope.slope[0] <= LINEAR_SLOPE else "regret is still linear in T"


def no_rate(cell: Cell) -> str:
    return "" if cell.rate else "the agent claims no rate"


def no_guarantee(cell: Cell) -> str:
    return "" if cell.guaranteed else "the lemma assumes the paper's constants"


def for_growth(cells: Sequence[Cell], envelope: Envelope) -> str:
    """The rule for every exponent of T."""
    return first_of(not_low_rank(cells), not_worst_case(envelope), too_short(cells[0]), mostly_warm_up(cells))


def for_size(cells: Sequence[Cell], envelope: Envelope) -> str:
    """The rule for each size in an exponent of d or H."""
    reasons = not_low_rank(cells), not_worst_case(envelope), mostly_warm_up(cells), still_linear(envelope)
    return first_of(few_seeds(cells), *reasons)

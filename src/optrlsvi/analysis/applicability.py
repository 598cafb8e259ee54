"""When a claim does not apply. Each rule gives its reason or "", and none reads the estimate it guards."""

from collections.abc import Sequence

import numpy as np

from optrlsvi.analysis.coordinates import coordinates
from optrlsvi.catalogue.points import RANDOM
from optrlsvi.problems.certificate import LOW_RANK
from optrlsvi.runs.case import Case, group

FEWEST_SEEDS = 8
FEWEST_GAPS = 3


def first_of(*reasons: str) -> str:
    """The first reason that there is."""
    return next(filter(None, reasons), "")


def regret_by_gap(cases: Sequence[Case]) -> np.ndarray:
    """Mean regret, of shape (gaps, checkpoints), from the smallest gap up."""
    by_gap = group(cases, "gap").values()
    return np.array([np.mean([case["regret"].mean(axis=0) for case in same], axis=0) for same in by_gap])


def worst_gap(cases: Sequence[Case], episode: float | None = None) -> int:
    """The worst gap's position from the smallest, at the checkpoint nearest to `episode`, or at the last."""
    checkpoint = np.abs(cases[0].checkpoints - (episode or cases[0].episodes)).argmin()
    return int(regret_by_gap(cases)[:, checkpoint].argmax())


def few_seeds(cases: Sequence[Case]) -> str:
    """A claim is not tested on too few seeds. Runs on other random instances count as further seeds."""

    def problem(case: Case) -> str:
        return repr([case.candidate, *(item for item in coordinates(case).items() if item[0] not in RANDOM)])

    counts = (sum(case.seeds for case in set(same)) for same in group(cases, problem).values())
    return f"fewer than {FEWEST_SEEDS} seeds" if min(counts) < FEWEST_SEEDS else ""


def confounded(moving: Sequence[str]) -> str:
    """An exponent says nothing of its own axis if one of the bound's variables moves too."""
    return first_of(*(f"{key} is not held fixed" for key in moving if key in ("d", "horizon", "epsilon")))


def tuned_elsewhere(cases: Sequence[Case]) -> str:
    """A claim is not tested on settings that were tuned for another size, since they do not carry over."""
    return "its settings were tuned for another size" if any(case.tuned_elsewhere for case in cases) else ""


def mostly_warm_up(cases: Sequence[Case]) -> str:
    """A claim is not tested if most steps are warm-up: the default value then decides the regret."""
    shares = (case["warm_up_steps"][:, -1].mean() / (case.H * case.episodes) for case in cases)
    return "most steps are warm-up" if any(share > 0.5 for share in shares) else ""


def not_low_rank(cases: Sequence[Case]) -> str:
    """A rate is not tested on a misspecified MDP, since it leaves out the term in ε."""
    if any(np.isnan(case.certified_epsilon) for case in cases):
        return "nothing certifies that the problem is low rank"
    is_misspecified = any(case.certified_epsilon > LOW_RANK for case in cases)
    return "the MDP is not exactly low rank" if is_misspecified else ""


def not_worst_case(cases: Sequence[Case]) -> str:
    """A rate bounds the worst MDP of each size, so it is tested only on a grid of gaps that may hold that."""
    if len(group(cases, "gap")) < FEWEST_GAPS:
        return f"the bound is on the worst case, which takes at least {FEWEST_GAPS} gaps"
    return "a gap below the grid may be worse" if worst_gap(cases) == 0 else ""


def too_short(case: Case) -> str:
    """A rate is not tested before K = d⁴H³: until then the paper's own allows linear regret."""
    is_short = case.episodes < case.d**4 * case.H**3
    return "K < d⁴H³, where the rate exceeds the largest possible regret" if is_short else ""


def for_growth(cases: Sequence[Case]) -> str:
    """The rule for every exponent of T."""
    return first_of(not_low_rank(cases), not_worst_case(cases), too_short(cases[0]), mostly_warm_up(cases))

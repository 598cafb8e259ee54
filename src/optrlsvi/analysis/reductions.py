"""From many runs to one number: over seeds and random instances first, and then over each further key."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from optrlsvi.analysis import bootstrap
from optrlsvi.analysis.coordinates import by_value, differing
from optrlsvi.analysis.fits import ratio
from optrlsvi.analysis.measures import LOSS, Measure, uniform_regret_of
from optrlsvi.analysis.rare import Sample
from optrlsvi.catalogue.points import RANDOM, alternative_of
from optrlsvi.runs.case import Case, group

SEED = "seed"
APART = "apart"  # in place of a reduction, it holds the key fixed
QUANTILES = {"median": 0.5, "upper": 0.95}


def _worst(measure: Measure, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return bootstrap.smallest(draws) if measure.is_gain else bootstrap.largest(draws)


def _best(measure: Measure, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return bootstrap.largest(draws) if measure.is_gain else bootstrap.smallest(draws)


def _lowest_at(values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Where a parabola through the least draw and its neighbours is lowest, against the values' logarithms.

    It is NaN where the estimate is least at an end of the grid, since it may be lower still beyond.
    """
    if values.dtype.kind not in "if" or len(values) < 3 or values.min() <= 0:
        raise ValueError(f"best_at and worst_at need three or more numbers above 0, not {values.tolist()}")
    least = draws.argmin(axis=0)
    middle = least.clip(1, len(values) - 2)
    around = np.stack([middle - 1, middle, middle + 1])
    x = np.log(values)[around]
    slopes = np.diff(np.take_along_axis(draws, around, axis=0), axis=0) / np.diff(x, axis=0)
    # A parabola's slope is linear, and halfway between two points it is that of their chord.
    share = np.nan_to_num(ratio(slopes[0], slopes[0] - slopes[1]), nan=0.5)
    lowest = np.where(least == middle, (x[0] + x[1] + share * (x[2] - x[0])) / 2, np.log(values)[least])
    return np.where((least[0] == middle[0]) & ~np.isnan(draws).any(axis=0), np.exp(lowest), np.nan)


def _best_at(measure: Measure, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return _lowest_at(values, -draws if measure.is_gain else draws)


def _worst_at(measure: Measure, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    return _best_at(measure, values, -draws)


def _smallest_safe(measure: Measure, values: np.ndarray, draws: np.ndarray) -> np.ndarray:
    if not measure.safe_from or values.dtype.kind not in "if":
        raise ValueError(
            f"a smallest safe scale needs numbers, not {', '.join(map(str, values))}: list those first"
        )
    return measure.safe_from(values, draws.T)


# Each takes a key's values in rising order, and the draws at each of them.
REDUCTIONS: dict[str, Callable[[Measure, np.ndarray, np.ndarray], np.ndarray]] = {
    "worst": _worst,
    "best": _best,
    "mean": lambda measure, values, draws: draws.mean(axis=0),
    "at_largest": lambda measure, values, draws: draws[-1],
    "best_at": _best_at,
    "worst_at": _worst_at,
    "smallest_safe": _smallest_safe,
}
# These give a value of their key in place of the measure's, and this is what that value is called.
LOCATING = {"best_at": "best", "worst_at": "worst", "smallest_safe": "smallest safe"}


def pooled_keys(cases: Sequence[Case], reduce: Mapping[str, str]) -> list[str]:
    """The keys over whose random values an interval is taken. Without any, it is over seeds alone."""
    return [
        key
        for key in RANDOM
        if reduce.get(key, "mean") == "mean" and len({repr(case.point.get(key)) for case in cases}) > 1
    ]


def _instance(case: Case) -> str:
    return repr([case.point.get(key, 0) for key in RANDOM])


def _with_rare_seeds(draws: np.ndarray, measure: Measure, cases: list[Case], name: str) -> np.ndarray:
    first = cases[0]
    if not (of_loss := measure.of_loss):
        return draws
    sample = Sample(
        np.concatenate([case["regret"] for case in cases]),
        uniform_regret_of(cases),
        first.H * first.checkpoints,
        np.mean([case.optimal_value * case.episodes for case in cases]).item(),
        first.agent_type,
        first.lock_in_loss,
        first.confirmed_on,
    )
    if draws.ndim == 1:
        return sample.allowed_for(draws, name, lambda loss: np.ravel(of_loss(first, loss))[-1])
    return sample.allowed_for(draws, name, lambda loss: of_loss(first, loss))


def _over_seeds(measure: Measure, cases: list[Case], statistic: str, whole_run: bool) -> np.ndarray:
    """Draws of a statistic over seeds. Of several instances each is one unit, which holds its seeds."""
    for key in differing(cases):
        if key not in RANDOM:
            raise ValueError(
                f"cases of {cases[0].label} differ in {key}, and cannot be pooled: hold it fixed"
            )
    cases = sorted(cases, key=_instance)
    samples = [measure.of(case).astype(float) for case in cases]
    limits: Sequence[Any] = measure.limits(cases[0])
    if not whole_run and not measure.then and samples[0].ndim > 1:
        samples = [sample[:, -1] for sample in samples]
        limits = [np.ravel(limit)[-1] for limit in limits]

    # Draws on the same instances share a name, and so are paired.
    name = (cases[0].stream or cases[0].agent) if len(cases) == 1 else "".join(map(_instance, cases))
    if statistic in QUANTILES:
        return bootstrap.quantile_draws(samples, name, QUANTILES[statistic])
    units = samples[0] if len(cases) == 1 else np.array([sample.mean(axis=0) for sample in samples])
    if statistic == "share":
        return bootstrap.share_draws(units, name)
    draws = bootstrap.within(
        _with_rare_seeds(bootstrap.mean_draws(units, name), measure, cases, name), *limits
    )
    draws = measure.then(draws, cases) if measure.then else draws
    return draws if whole_run or draws.ndim == 1 else draws[:, -1]


def reduced(
    measure: Measure, cases: list[Case], reduce: Mapping[str, str] | None = None, whole_run: bool = False
) -> np.ndarray:
    """Draws of the measure at the end of the run, or at every checkpoint of the `whole_run`.

    `reduce` says how to reduce each key, in order. Unless it names the gap, the worst comes first.
    """
    steps = {key: how for key, how in (reduce or {}).items() if key not in RANDOM or how != "mean"}
    statistic = steps.pop(SEED, measure.over_seeds)
    steps = steps if "gap" in steps else {"gap": "worst"} | steps

    def over(keys: list[str], part: list[Case]) -> np.ndarray:
        if not keys:
            return _over_seeds(measure, part, statistic, whole_run)
        groups = by_value(part, keys[-1])
        draws = np.array([over(keys[:-1], same) for same in groups.values()])
        return REDUCTIONS[steps[keys[-1]]](measure, np.array(list(groups)), draws)

    return over([key for key, how in steps.items() if how != APART], cases)


def worst_alternative(cases: list[Case]) -> list[Case]:
    """One agent's cases at its costliest gap, or whatever else differs under one label."""
    alternatives = group(cases, lambda case: alternative_of(case.point)).values()
    return max(alternatives, key=lambda same: reduced(LOSS, same)[0])

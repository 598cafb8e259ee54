"""Gaps that follow the agent: `gap: {relative: [2.5, 5, 10]}` counts in units of σ·d/√K.

A bound speaks of the worst problem for each agent and each K. That has about the gap which the agent's own
exploration hides, so one grid of such multiples serves every size and length.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optrlsvi import checks
from optrlsvi.agents import Uniform
from optrlsvi.catalogue.problems import build_problem, traits_of
from optrlsvi.catalogue.references import at
from optrlsvi.runs.case import Case
from optrlsvi.runs.runner import spec_of
from optrlsvi.study.ranges import written_out
from optrlsvi.study.schema import listed

SCALES = ("sigma", "beta")
PROBE_GAP = 1e-6  # a formula may read the gap, through the certificate, and relative gaps are small
DIGITS = 3  # so that every machine finds the same gap


class Relative(NamedTuple):
    """A gap that is still to be found."""

    multiple: float


def multiples_in(gap: Any) -> list[Any] | None:
    """The multiples that a written gap asks for, or None if it is not relative."""
    is_relative = isinstance(gap, dict) and list(gap) == ["relative"]
    return listed(written_out(gap["relative"])) if is_relative else None


def gaps_of(written: list[Any]) -> list[Any]:
    """The values of a grid's `gap`, with a `Relative` for each multiple that it asks for."""
    gaps = []
    for value in written:
        if (multiples := multiples_in(value)) is None:
            gaps.append(value)
        else:
            gaps += [Relative(checks.positive("gap.relative", one)) for one in multiples]
    return gaps


def _unit(case: Case) -> float:
    """The agent's last σ or β, times the features in play, over √K."""
    problem = build_problem(case.source)
    agent = spec_of(case).build(problem, case.episodes)
    if isinstance(agent, Uniform):
        return math.inf  # it learns no gap, so the largest is its worst
    recorded = agent.recorded_scales(np.array([float(case.episodes)]))
    scales = [recorded[name][0] if name in recorded else getattr(agent, name, None) for name in SCALES]
    for scale in scales:
        if isinstance(scale, int | float) and scale > 0:
            features = max(problem.d - traits_of(case.source).idle_features, 1)
            return scale * features / math.sqrt(case.episodes)
    raise ValueError("a relative gap needs an agent whose sigma or beta is above 0: give this one plain gaps")


def _with_gap_found(case: Case, is_tuned: bool, units: dict[str, float]) -> Case:
    """The case, with a number in place of its `Relative` gap. It is at most 1, the largest gap there is.

    `units` keeps each `_unit`, which all the multiples share.
    """
    if is_tuned:
        raise ValueError(
            "a relative gap would move with the tuned settings: give plain gaps in a tuning, and where one "
            "is taken through tuned_by"
        )
    probe = replace(case, source=case.source | {"gap": PROBE_GAP})
    if (identity := probe.identity) not in units:
        units[identity] = _unit(probe)
    gap = case.point["gap"].multiple * units[identity]
    found = {"gap": min(float(f"{gap:.{DIGITS}g}"), 1)}
    return replace(case, point=case.point | found, source=case.source | found)


def with_gaps_found(cases: Iterable[Case], tunes: bool) -> Iterator[Case]:
    """The cases with numbers for their relative gaps. Of several that end at one gap, the first stays."""
    found: set[str] = set()
    units: dict[str, float] = {}
    for case in cases:
        is_relative = isinstance(case.point.get("gap"), Relative)
        if is_relative:
            with at(f"{case.place}: {case.agent}"):
                case = _with_gap_found(case, tunes or case.candidate is None, units)
        if found and case.identity in found:
            continue
        if is_relative:
            found.add(case.identity)
        yield case

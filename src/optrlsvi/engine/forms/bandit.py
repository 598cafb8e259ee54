"""A bandit, each of whose rounds offers some arms. They are fixed, or Python draws them afresh."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.task import DenseTask, FreshArmsTask
from optrlsvi.engine.arms import TABLE_BYTES, ArmTables
from optrlsvi.engine.forms.form import Form, Kernel, SeedGroup, Setup
from optrlsvi.engine.kernel import bandit as kernel
from optrlsvi.engine.kernel.greedy import Greedy, Ties
from optrlsvi.engine.kernel.views import DenseView
from optrlsvi.engine.leaps.listed import ListedCrowd, Model
from optrlsvi.engine.leaps.pace import listed_gain
from optrlsvi.engine.result import Result
from optrlsvi.problems.arrays import read_only
from optrlsvi.problems.bandit import Bandit, Rounds
from optrlsvi.problems.families.linear_bandit import linear_bandit
from optrlsvi.problems.linear_bandit import LinearBandit
from optrlsvi.problems.seeds import child_of
from optrlsvi.simd.vector import LANES


def _lay_out(bandit: Bandit, agent: Agent, seeds: SeedGroup) -> Setup:
    tables = ArmTables(bandit, seeds.own[0], packed=seeds.width == 1 and seeds.compiled)
    sizes = 1, bandit.actions, 1, seeds.width, True
    task = FreshArmsTask(bandit.d, *sizes) if bandit.is_fresh else DenseTask(tables.features, *sizes)
    task.first_row = np.array([0, bandit.actions], np.uint32)
    task.poolable = True
    task.lowest_reward = bandit.lowest_reward
    zeros = task.zeros
    losses = zeros(1)
    world = kernel.Bandit(
        shown=DenseView(
            None, zeros(bandit.actions), zeros(bandit.d), read_only(tables.features), tables.packed
        ),
        chooser=Ties(task.first_row, zeros(bandit.actions))
        if seeds.leaping
        else Greedy(task.first_row, seeds.choices),
        gaps=kernel.Gaps(tables.means, tables.best, losses),
        noise=seeds.noise,
        slot=np.zeros(1, np.int64),
        q=task.full(np.nan, bandit.actions),
        values=zeros(1),
        losses=losses,
        policy=zeros(1, 1),
    )
    if not seeds.leaping:
        return Setup(task, world, tables if bandit.is_fresh else None)
    crowd = ListedCrowd.of(_as_one_state(tables, task.first_row), 1, world.shown.phi, seeds.counts)
    return Setup(task, world, crowd=crowd, gain=partial(listed_gain, crowd))


def _as_one_state(tables: ArmTables, first_row: np.ndarray) -> Model:
    """Fixed arms are the actions of one state, to which they all lead back."""
    slots = *tables.means.shape, 1
    nothing = np.zeros((1, 0, 0))
    return Model(
        factored=False,
        first_row=first_row,
        features=tables.features,
        rewards=tables.means,
        successors=np.zeros(slots, np.uint32),
        probabilities=np.ones(slots),
        psi=nothing,
        outcome_chances=nothing,
        outcome_states=nothing,
        outcome_rewards=nothing,
        starts=np.zeros(1, np.uint32),
        start_probabilities=np.ones(1),
        start_values=tables.best,
    )


def _nanoseconds(bandit: Bandit, agent: Agent | None) -> float:
    d = bandit.d
    norm = 0.3 * d if bandit.is_fresh else 1.2
    return 400 + d * (30 + 6 * d) + bandit.actions * (20 + d * (1.2 + norm))


def _bytes(bandit: Bandit, agent: Agent | None) -> int:
    tables = 2 * max(8 * bandit.actions * bandit.d, TABLE_BYTES)
    return 8 * LANES * (bandit.d * (bandit.d + 12) + 6 * bandit.actions) + tables


def _stand_in(bandit: Bandit) -> Bandit:
    small = linear_bandit(5, 3)
    return small if bandit.is_fresh else LinearBandit(small.theta, small.arms(np.random.default_rng(0)))


def _finish(bandit: Bandit, seeds: Sequence[np.random.SeedSequence], results: list[Result]) -> list[Result]:
    """Add the rounds to a trace, by drawing them again from the seed."""
    if not results or (trace := results[0].trace) is None:
        return results
    arms, means = Rounds.of_run(bandit, child_of(seeds[0], 0)).draw(len(trace.actions))
    return [replace(results[0], trace=replace(trace, arms=arms, means=means))]


FORM = Form(
    Kernel(_lay_out, _nanoseconds, _bytes, _stand_in),
    refusals={
        "tabular": "{name} is tabular, and a bandit's arms are known by their features: use an agent that "
        "regresses on them, such as RLSVI",
        "knows_rewards": "{name} needs known rewards, which are all that a bandit hides: use an agent that "
        "learns them, such as LSVI-UCB",
    },
    against_leaps=lambda bandit: (
        "each round offers new arms: use a LinearBandit with an array as arms" * bandit.is_fresh
    ),
    runs_python=True,
    drawing_seconds=lambda bandit: (4e-6 + 6e-9 * bandit.actions * bandit.d) * bandit.is_fresh,
    traced_numbers=lambda bandit: bandit.actions * (bandit.d + 1),
    require_repeating=Bandit.require_the_same_again,
    finish=_finish,
)

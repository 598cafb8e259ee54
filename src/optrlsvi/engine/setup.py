"""Lay a problem out for the episode loop: the `Task` that the agent gets, and the world that it plays in."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optrlsvi.agents.base import Agent, runs_compiled
from optrlsvi.agents.inheritance import require_dithering
from optrlsvi.agents.least_squares import LeastSquaresLearner
from optrlsvi.blocks.policies import is_stochastic
from optrlsvi.blocks.products import pack
from optrlsvi.blocks.task import CubeTask, DenseTask, FreshArmsTask, OneHotTask, Task
from optrlsvi.engine.arms import ArmTables
from optrlsvi.engine.diagnosis import check_state
from optrlsvi.engine.kernel.bandit import Bandit, Gaps
from optrlsvi.engine.kernel.cube import Cube, Search
from optrlsvi.engine.kernel.greedy import Greedy
from optrlsvi.engine.kernel.listed import Listed
from optrlsvi.engine.kernel.sampled import Sampled
from optrlsvi.engine.kernel.tables import Tables, build_tables
from optrlsvi.engine.kernel.views import DenseView, OneHotView
from optrlsvi.engine.kernel.world import Dynamics, Evaluation, Noise, Payouts, Starts
from optrlsvi.problems.arrays import read_only
from optrlsvi.problems.bandit import LinearBandit
from optrlsvi.problems.cube import GUESSING, CubeMDP
from optrlsvi.problems.model import MDP
from optrlsvi.simd.vector import Array

_tables: WeakKeyDictionary[MDP, dict[bool, Tables]] = WeakKeyDictionary()


class SeedGroup(NamedTuple):
    """How some seeds run together, and the random streams that the engine draws from for them."""

    width: int
    compiled: bool
    traced: bool
    own: Sequence[np.random.SeedSequence]  # the agent's, one a seed
    choices: Array
    steps: Array
    noise: Noise


class Setup(NamedTuple):
    """All that the episode loop needs."""

    task: Task
    world: Any
    fresh_arms: ArmTables | None = None  # to be refilled before each burst
    state: Any = None  # the agent's


def _tables_of(mdp: MDP, every_row: bool) -> Tables:
    """Each form is built once."""
    every_row = every_row and not mdp.one_hot
    known = _tables.setdefault(mdp, {})
    if every_row not in known:
        known[every_row] = build_tables(mdp, every_row)
    return known[every_row]


def _listed_task(mdp: MDP, tables: Tables, tabular: bool, width: int) -> Task:
    dynamics = tables.psi if mdp.stored.transitions is None else mdp.stored.transitions
    stationary = len(tables.features) == len(dynamics) == 1
    sizes = mdp.horizon, mdp.actions, mdp.states, width, stationary
    everywhere = np.arange(mdp.states, dtype=np.uint32)
    task = (
        DenseTask(tables.features, *sizes)
        if not mdp.one_hot and not tabular
        else OneHotTask(
            np.tile(everywhere, (1, tables.gaps.shape[1], 1)) if tables.factored else tables.successors,
            *sizes,
        )
    )
    task.first_row = tables.first_row
    task.poolable = len(tables.rewards) == len(tables.outcome_rewards) == len(dynamics) == 1 and (
        stationary or mdp.stored.transitions is not None
    )
    return task


def _part(kind: Any, tables: Tables, **own: Any) -> Any:
    """One of the loop's named tuples. Its other fields are the tables of the same name."""
    return kind(**own, **{name: getattr(tables, name) for name in kind._fields if name not in own})


def _listed(mdp: MDP, agent: Agent, seeds: SeedGroup, every_row: bool = False) -> Setup:
    tables = _tables_of(mdp, every_row or agent.tabular)  # a tabular agent cannot know which are alike
    task = _listed_task(mdp, tables, agent.tabular, seeds.width)
    zeros = task.zeros
    rows = task.rows
    phi = zeros(tables.features.shape[2])
    losses = zeros(mdp.states)
    shown = read_only(tables.rewards) if agent.knows_rewards else None, zeros(rows)
    dense = not mdp.one_hot and not agent.tabular
    packed = pack(tables.features) if dense and seeds.width == 1 and seeds.compiled else None
    world = Listed(
        shown=DenseView(*shown, phi, read_only(tables.features), packed)
        if dense
        else OneHotView(*shown, zeros(rows)),
        chooser=_part(Greedy, tables, stream=seeds.choices),
        evaluation=_part(Evaluation, tables, losses=losses, projected=zeros(len(phi)), expected=zeros(rows)),
        starts=_part(Starts, tables, node=zeros(1), stream=seeds.steps),
        dynamics=_part(Dynamics, tables, phi=phi, work=zeros(mdp.states), stream=seeds.steps),
        payouts=_part(Payouts, tables, stream=seeds.noise.stream) if mdp.outcomes else None,
        noise=seeds.noise,
        q=task.full(np.nan, rows),  # so that a row which is never written is noticed
        values=zeros(mdp.states),
        losses=losses,
        policy=zeros(mdp.horizon, mdp.states),
        optimal_q=tables.optimal_q,
    )
    return Setup(task, world)


def _cube(cube: CubeMDP, agent: Agent, seeds: SeedGroup) -> Setup:
    d = cube.d
    task = CubeTask(cube.d, cube.horizon, cube.actions, cube.states, seeds.width)
    zeros = task.zeros
    corner = np.append(np.full(d - 1, 1 / cube.length), 0.0)
    q = task.full(np.nan, d)
    world = Cube(
        search=Search(
            task.full(corner, d),
            zeros(d),
            q,
            zeros(d) if agent.knows_rewards else None,
            zeros(d),
            seeds.choices,
        ),
        noise=seeds.noise,
        q=q,
        values=zeros(2),
        losses=zeros(2),
        policy=task.full(corner, cube.horizon, d),
        phi=zeros(d),
        theta=cube.factors.theta,
        stays=np.ascontiguousarray(cube.factors.psi[..., GUESSING]),
        weights=cube.solution[0],
        optimal_value=cube.optimal_value,
        stream=seeds.steps,
    )
    return Setup(task, world)


def _bandit(bandit: LinearBandit, agent: Agent, seeds: SeedGroup) -> Setup:
    tables = ArmTables(bandit, seeds.own[0], packed=seeds.width == 1 and seeds.compiled)
    sizes = 1, bandit.actions, 1, seeds.width, True
    task = FreshArmsTask(bandit.d, *sizes) if bandit.is_fresh else DenseTask(tables.features, *sizes)
    task.first_row = np.array([0, bandit.actions], np.uint32)
    task.poolable = True
    task.lowest_reward = bandit.lowest_reward
    zeros = task.zeros
    losses = zeros(1)
    world = Bandit(
        shown=DenseView(
            None, zeros(bandit.actions), zeros(bandit.d), read_only(tables.features), tables.packed
        ),
        chooser=Greedy(task.first_row, seeds.choices),
        gaps=Gaps(tables.means, tables.best, losses),
        noise=seeds.noise,
        slot=np.zeros(1, np.int64),
        q=task.full(np.nan, bandit.actions),
        values=zeros(1),
        losses=losses,
        policy=zeros(1, 1),
    )
    return Setup(task, world, tables if bandit.is_fresh else None)


# By the problem's form. Open problems have no layout, since Python steps through them.
_LAYOUTS: dict[str, Callable[[Any, Agent, SeedGroup], Setup]] = {
    "listed": _listed,
    "cube": _cube,
    "bandit": _bandit,
}


def _with_state(laid_out: Setup, agent: Agent, seeds: SeedGroup) -> Setup:
    task = laid_out.task
    task.seed(seeds.own, seeds.traced)
    if runs_compiled(agent):
        return laid_out._replace(state=check_state(agent, agent.start(task)))  # type: ignore[attr-defined]
    rows = len(laid_out.world.q)
    learner = agent.learner(task.d, rows, task.horizon, np.random.default_rng(seeds.own[0]))
    if not isinstance(learner, LeastSquaresLearner):
        raise ValueError(
            f"{type(agent).__name__} has its own learner, which needs listed "
            "actions: give a number as actions"
        )
    return laid_out._replace(task=learner.task, state=learner.state)


def _started(problem: Any, agent: Agent, seeds: SeedGroup) -> Setup:
    """A stochastic policy is shown every action, even those that are alike: each has a chance of its own.

    Only its state tells that an agent has one, so the agent may have to start again.
    """
    laid_out = _LAYOUTS[problem.form](problem, agent, seeds)
    if problem.form != "listed" or laid_out.task.rows == problem.states * problem.actions:
        return _with_state(laid_out, agent, seeds)
    failure = None
    try:
        merged = _with_state(laid_out, agent, seeds)
        if not is_stochastic(merged.state):
            return merged
    except (ValueError, IndexError) as error:  # it may have counted on S·A rows
        failure = error
    whole = _with_state(_listed(problem, agent, seeds, every_row=True), agent, seeds)
    if failure and not is_stochastic(whole.state):
        raise failure
    return whole


def set_up(problem: Any, agent: Agent, seeds: SeedGroup) -> Setup:
    """The agent before its first episode, in a world that chooses actions in the agent's way."""
    started = _started(problem, agent, seeds)
    require_dithering(agent, started.task)
    if not is_stochastic(started.state):
        return started
    if problem.form == "cube":
        raise ValueError(
            f"{type(agent).__name__} has a fill_policy, which weighs every action, and a whole cube lists "
            "none: give a number as actions"
        )
    zeros = started.task.zeros
    world = started.world
    chooser = Sampled(world.chooser.first_row, seeds.choices, zeros(len(world.q)), zeros(1))
    return started._replace(world=world._replace(chooser=chooser))

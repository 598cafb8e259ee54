"""A finite MDP, whose every state and action is listed in tables."""

from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.products import pack
from optrlsvi.blocks.task import DenseTask, OneHotTask, Task
from optrlsvi.engine.forms.form import Form, Kernel, SeedGroup, Setup
from optrlsvi.engine.kernel.greedy import Greedy, Ties
from optrlsvi.engine.kernel.listed import Listed
from optrlsvi.engine.kernel.tables import Tables, build_tables, distinct_rows, is_factored, successor_width
from optrlsvi.engine.kernel.views import DenseView, OneHotView
from optrlsvi.engine.kernel.world import Dynamics, Evaluation, Payouts, Starts
from optrlsvi.engine.leaps.listed import ListedCrowd, Model
from optrlsvi.engine.leaps.pace import listed_gain
from optrlsvi.problems.adversary import Adversary
from optrlsvi.problems.arrays import read_only
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.problems.model import MDP
from optrlsvi.simd.vector import LANES

_tables: WeakKeyDictionary[MDP, dict[bool, Tables]] = WeakKeyDictionary()


def _tables_of(mdp: MDP, every_row: bool) -> Tables:
    """The MDP's tables, which are built once with every row, and once with rows that are alike merged."""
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


def _lay_out(mdp: MDP, agent: Agent, seeds: SeedGroup, every_row: bool = False) -> Setup:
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
        chooser=Ties(tables.first_row, zeros(rows))
        if seeds.leaping
        else Greedy(tables.first_row, seeds.choices),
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
    if not seeds.leaping:
        return Setup(task, world)
    crowd = ListedCrowd.of(_part(Model, tables), mdp.horizon, phi, seeds.counts)
    return Setup(task, world, crowd=crowd, gain=lambda by_row: listed_gain(crowd, by_row or not dense))


def _against_leaps(mdp: MDP) -> str:
    if isinstance(mdp.starts, Adversary) or len(mdp.starts):
        return "its starts follow a script or an adversary, so no two episodes are alike: use random starts"
    return ""


class _Shape(NamedTuple):
    rows: int
    width: int
    factored: bool


_shapes: WeakKeyDictionary[MDP, _Shape] = WeakKeyDictionary()


def _shape(mdp: MDP, agent: Agent | None) -> tuple[_Shape, bool]:
    """The sizes that the loop works on, and whether the agent sees one-hot features."""
    if mdp not in _shapes:
        _shapes[mdp] = _Shape(int(distinct_rows(mdp).sum()), successor_width(mdp), is_factored(mdp))
    if agent and agent.tabular:
        return _shapes[mdp]._replace(rows=mdp.states * mdp.actions), True
    return _shapes[mdp], mdp.one_hot


def _nanoseconds(mdp: MDP, agent: Agent | None) -> float:
    (rows, width, factored), one_hot = _shape(mdp, agent)
    if one_hot:
        stage = rows * (50.0 + 5 * width)
    else:
        stage = rows * (20 + 1.2 * (2 * mdp.d + (mdp.d if factored else width)))
        stage += mdp.d * (30 + 6 * mdp.d + 3 * mdp.states)
    return mdp.horizon * (400 + 20 * mdp.states + stage)


def _bytes(mdp: MDP, agent: Agent | None) -> int:
    (rows, width, factored), one_hot = _shape(mdp, agent)
    stage = rows * (width + 6) if one_hot else mdp.d * (mdp.d + mdp.states + 4) + rows
    features, transitions, rewards = mdp.stored
    listed = 0 if factored or transitions is None else 28 * len(transitions) * rows * width
    copied = 0 if transitions is None or rows == mdp.states * mdp.actions else transitions.nbytes
    tables = listed + copied + 3 * rewards.nbytes + (0 if features is None else 3 * features.nbytes)
    return 8 * LANES * (mdp.horizon * (stage + mdp.states) + 5 * rows) + tables + 32 * mdp.horizon * rows


def _stand_in(mdp: MDP) -> MDP:
    river = riverswim(3, 4)
    features = None if mdp.one_hot else np.random.default_rng(0).random((3, 2, 5)) / 2
    rewards = np.random.default_rng(0).random((4, 3, 2, 3)) if mdp.outcomes else river.rewards
    return MDP(features, river.transitions, rewards, layout="SAS")


FORM = Form(
    Kernel(_lay_out, _nanoseconds, _bytes, _stand_in, lay_out_every_row=partial(_lay_out, every_row=True)),
    against_leaps=_against_leaps,
    is_stored=True,
)

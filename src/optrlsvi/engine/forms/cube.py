"""An MDP whose actions are all the corners of a cube, none of which is listed."""

import numpy as np

from optrlsvi.agents.base import Agent
from optrlsvi.blocks.task import CubeTask
from optrlsvi.engine.accounts import rounding
from optrlsvi.engine.forms.form import NO_TRACE, Form, Kernel, SeedGroup, Setup
from optrlsvi.engine.kernel.cube import Cube, Search
from optrlsvi.engine.leaps.cube import CubeCrowd
from optrlsvi.engine.leaps.pace import cube_gain
from optrlsvi.problems.cube import GUESSING, CubeMDP
from optrlsvi.problems.families.hard import hard
from optrlsvi.simd.vector import LANES


def _lay_out(cube: CubeMDP, agent: Agent, seeds: SeedGroup) -> Setup:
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
            rounding(cube.horizon, seeds.leaping),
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
    if not seeds.leaping:
        return Setup(task, world)
    crowd = CubeCrowd(seeds.counts, task.gram(0.0), zeros(cube.horizon + 1, 2))
    return Setup(task, world, crowd=crowd, gain=lambda by_row: cube_gain(cube, crowd))


FORM = Form(
    Kernel(
        _lay_out,
        nanoseconds=lambda cube, agent: cube.horizon * (500 + cube.d * (170 + 8 * cube.d)),
        bytes=lambda cube, agent: 8 * LANES * cube.horizon * cube.d * (cube.d + 12),
        stand_in=lambda cube: hard(5, 3, 0.5, actions="cube"),
        searches=True,
    ),
    refusals={
        "tabular": "{name} is tabular, and needs listed actions: give a number as actions",
        "policy": "{name} has a fill_policy, which weighs every action, and a whole cube lists none: "
        "give a number as actions",
        "trace": NO_TRACE,
    },
    against_leaps=lambda cube: "",
    python_rows=lambda cube, episodes: 10 * cube.d,
)

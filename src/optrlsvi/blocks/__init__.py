"""The public parts that a `CompiledAgent` is made of. docs/agents.md explains them.

A `Task` hands out the blocks that suit the problem. A row is a state-action pair, and `t` is a stage, from 0.

Compiled code runs several seeds at once. Each of its numbers is then a SIMD vector, and a lane is one seed's
slot in that vector. The functions here work on one seed's number or on such a vector. Three names serve only
as type annotations:

- `Lanes` is one number for each seed: a vector, or a plain float where one seed runs alone.
- `Array` is an array of such numbers, as `Task.zeros` makes it. Its shape does not count the seeds.
- `Schedule` is a number, or a function from an array of episode numbers k ≥ 1 to as many values.
"""

from optrlsvi.blocks.gram import Gram
from optrlsvi.blocks.policies import Softmax
from optrlsvi.blocks.ridge import Ridge
from optrlsvi.blocks.rows import Rows, Step
from optrlsvi.blocks.samplers import Random
from optrlsvi.blocks.sums import Counts, SuccessorSums
from optrlsvi.blocks.task import Counter, Schedule, Scheduled, Task
from optrlsvi.blocks.values import Values
from optrlsvi.simd.elementary import exp, log
from optrlsvi.simd.operations import any_lane, floor, fma, gather, maximum, minimum, scatter, sqrt, where
from optrlsvi.simd.vector import Array, Lanes

__all__ = [
    "Array",
    "Counter",
    "Counts",
    "Gram",
    "Lanes",
    "Random",
    "Ridge",
    "Rows",
    "Schedule",
    "Scheduled",
    "Softmax",
    "Step",
    "SuccessorSums",
    "Task",
    "Values",
    "any_lane",
    "exp",
    "floor",
    "fma",
    "gather",
    "log",
    "maximum",
    "minimum",
    "scatter",
    "sqrt",
    "where",
]

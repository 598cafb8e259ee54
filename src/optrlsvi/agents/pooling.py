"""One model for all stages, which the tabular agents may keep where the MDP does not change with the
stage.
"""

from optrlsvi.blocks import Task


def pools(task: Task, pooled: bool) -> bool:
    """Return `pooled`, after refusing it on a problem whose transitions or rewards change with the stage."""
    if pooled and not task.poolable:
        raise ValueError("pooled needs the same transitions and rewards at every stage: set it to false")
    return bool(pooled)


def model_of(t: int, pooled: bool) -> int:
    """The stage whose counts stage t reads and adds to."""
    return 0 if pooled else t

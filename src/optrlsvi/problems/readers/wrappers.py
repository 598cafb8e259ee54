"""What Gymnasium's wrappers do to a transition table. One that no table can hold is refused."""

from typing import Any

import numpy as np

from optrlsvi.problems.playing import layers_of

_HARMLESS = (
    *("OrderEnforcing", "PassiveEnvChecker", "RecordEpisodeStatistics", "Autoreset"),
    *("RecordVideo", "RenderCollection", "HumanRendering", "TimeAwareObservation"),
)


def _refuse(wrapper: Any, reason: str) -> ValueError:
    return ValueError(
        f"env has the wrapper {type(wrapper).__name__}, which {reason}: remove it, or use run_env"
    )


def _inherits(wrapper: Any, base: type) -> bool:
    return isinstance(wrapper, base) and all(
        getattr(type(wrapper), name) is getattr(base, name) for name in ("step", "reset")
    )


def _mapped(wrapper: Any, function: Any, values: list[Any]) -> list[Any]:
    """Apply a wrapper's function to each value, and refuse one that has memory or draws at random.

    A second pass, backwards, exposes such a function.
    """
    found = [np.copy(function(value)) for value in values]
    if not all(
        np.array_equal(function(value), one) for value, one in zip(values[::-1], found[::-1], strict=True)
    ):
        raise _refuse(wrapper, "does not always give the same answer")
    return [one[()] for one in found]


class Wrapping:
    """The combined effect of an environment's wrappers on its time limit, rewards and actions."""

    def __init__(self, env: Any, rewards: set[float]) -> None:
        import gymnasium  # slow to import, and most runs never need it

        *chain, source = layers_of(env)
        self.limit = np.inf
        self.rewards = {reward: reward for reward in rewards}  # the table's, and what is paid for each
        self.actions = numbers_of(source.action_space)  # the table's, for each of the outer ones
        observations: list[Any] = numbers_of(source.observation_space)
        for wrapper in reversed(chain):
            if _inherits(wrapper, gymnasium.wrappers.TimeLimit):
                self.limit = min(self.limit, wrapper._max_episode_steps)
            elif _inherits(wrapper, gymnasium.Wrapper) or (
                type(wrapper).__name__ in _HARMLESS and type(wrapper).__module__.startswith("gymnasium.")
            ):
                continue
            elif _inherits(wrapper, gymnasium.RewardWrapper):
                paid = _mapped(wrapper, wrapper.reward, list(self.rewards.values()) * 8)
                self.rewards = dict(zip(self.rewards, map(float, paid), strict=False))
            elif _inherits(wrapper, gymnasium.ActionWrapper) and isinstance(
                wrapper.action_space, gymnasium.spaces.Discrete
            ):
                outer = numbers_of(wrapper.action_space)
                inner = dict(zip(numbers_of(wrapper.env.action_space), self.actions, strict=True))
                self.actions = [
                    inner[int(action)]
                    for action in _mapped(wrapper, wrapper.action, outer * 32)[: len(outer)]
                ]
            elif _inherits(wrapper, gymnasium.ObservationWrapper):
                observations = _mapped(wrapper, wrapper.observation, observations)
                if len({repr(np.asarray(one).tolist()) for one in observations}) < len(observations):
                    raise _refuse(wrapper, "makes different states look alike")
            else:
                raise _refuse(wrapper, "may change what the transition table says")


def numbers_of(space: Any) -> list[int]:
    """All the values of a Discrete space."""
    first = int(getattr(space, "start", 0))
    return list(range(first, first + int(space.n)))

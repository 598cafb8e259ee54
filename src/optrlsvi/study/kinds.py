"""The kinds of experiment: the figures that each one draws, and what it needs from a config."""

from typing import NamedTuple


class Kind(NamedTuple):
    figures: tuple[str, ...]
    family: str | None = None  # the only family it makes sense on
    keys: tuple[str, ...] = ()  # keys that each of its MDPs must give
    agent_type: str | None = None  # the only type it makes sense for
    counters: bool = False  # it reads counters, which only compiled runs have
    one_length: bool = False  # it compares MDPs at one number of episodes
    uses: str | None = None  # the kind of experiment whose runs it can show beside its own


KINDS = {
    "compare": Kind(("regret",)),
    "tuning": Kind(("sensitivity",), one_length=True),
    "scaling": Kind(("T", "d", "H", "collapse"), one_length=True),
    "typical": Kind(("comparison",), one_length=True, uses="scaling"),
    "warm_up": Kind(("length",), agent_type="opt_rlsvi", counters=True),
    "proof": Kind(("parts",), agent_type="opt_rlsvi", counters=True, uses="warm_up"),
    "misspecification": Kind(("epsilon", "crossover"), keys=("epsilon",), one_length=True),
    "default_value": Kind(("ablation",), counters=True),
    "chain": Kind(("published",), family="chain"),
    "deep_sea": Kind(("solved",), family="deep_sea", counters=True),
    "states": Kind(("independence",), one_length=True),
}

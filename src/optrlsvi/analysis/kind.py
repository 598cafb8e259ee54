"""What a kind of experiment needs from a config. Each kind is one module of `experiments`."""

from typing import NamedTuple


class Kind(NamedTuple):
    captions: dict[str, str]  # of its figures, by name
    axes: tuple[str, ...] | None = None  # the sizes that tell its MDPs apart; None: it goes by their labels
    family: str | None = None  # the only family it makes sense on
    keys: tuple[str, ...] = ()  # keys that each of its MDPs must give
    agent_type: str | None = None  # the only type it makes sense for
    counters: bool = False  # it reads the counters, which take most of the memory
    one_length: bool = False  # it compares MDPs at one number of episodes
    uses: str | None = None  # the kind of experiment whose runs it can show beside its own
    tunes: bool = False  # it runs on the tuning seeds, and chooses among candidates
    every_candidate: bool = False
    both_choices: bool = False  # it runs each group's own choice, and the one choice for all groups
    by_label: bool = False  # each grid's label is a panel, so two labels may share an MDP
    without_model: bool = False  # it can judge by reward, where regret is unknown
    options: tuple[str, ...] = ()  # which of `against`, `multiples` and `grid multiples` apply

    @property
    def figures(self) -> tuple[str, ...]:
        return tuple(self.captions)

"""The shape of a config. config/README.md explains every key."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    model_validator,
)

from optrlsvi.checks import suggestion
from optrlsvi.engine.result import CHECKPOINTS_PER_DECADE, checked_episodes
from optrlsvi.study.ranges import MOST_VALUES, written_out
from optrlsvi.tuning.contest import FIRST_TUNING_SEED
from optrlsvi.tuning.grids import MAX_COST, MOST_CANDIDATES

DEFAULT_AGENTS = ("OPT-RLSVI", "RLSVI", "LSVI-UCB")


def _whole(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"\d+(_\d+)*(\.\d*)?([eE]\+?\d+)?", value):
        value = float(value)  # a number in quotes
    return int(value) if isinstance(value, float) and value.is_integer() else value


def listed(value: Any) -> Any:
    """The value if it is a list, and else a list of it alone."""
    return value if isinstance(value, list) else [value]


def _folder_name(name: str) -> str:
    # macOS writes an accent as a character of its own.
    if not re.fullmatch(r"\w([\w. -]{0,62}\w)?", unicodedata.normalize("NFC", name)):
        raise ValueError(
            "it names files, so use up to 64 letters and digits, with only space, _, - or . between"
        )
    return name


def _target_name(name: str) -> str:
    if " " in name:
        raise ValueError("it is typed as a target, so write _ for a space")
    return name


def _colour(name: Any) -> Any:
    from matplotlib.colors import is_color_like, to_hex  # slow to import

    if not isinstance(name, str) or not is_color_like(name):
        raise ValueError('give a name such as crimson, or a code in quotes such as "#D55E00"')
    return to_hex(name)


def _checkpoints(written: Any) -> int | list[int]:
    value = written_out(written)
    numbers = list(map(_whole, listed(value)))
    if not numbers or any(type(number) is not int or number < 1 for number in numbers):
        raise ValueError("give how many to space evenly, or list episodes: whole numbers from 1 on")
    if isinstance(value, list):
        return sorted(set(numbers))
    if numbers[0] > MOST_VALUES:
        raise ValueError(f"it is over the limit of {MOST_VALUES:,}")
    return numbers[0]


Count = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=2**53)]
Episodes = Annotated[int, BeforeValidator(_whole), Field(ge=1)]  # `effort` checks the upper limit
Leap = Annotated[float, Field(ge=0, le=1)]
Seeds = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=FIRST_TUNING_SEED)]
Name = Annotated[
    str, BeforeValidator(lambda v: str(v) if type(v) is int else v), AfterValidator(_folder_name)
]
Texts = Annotated[list[str], BeforeValidator(listed)]
Budget = Annotated[Count, Field(ge=2, le=MOST_CANDIDATES)]
Multiples = Annotated[
    list[Annotated[float, Field(gt=0)]],
    BeforeValidator(lambda value: listed(written_out(value))),
    Field(min_length=1),
]
Checkpoints = Annotated[int | list[int], PlainValidator(_checkpoints)]
Argument = Annotated[Any, BeforeValidator(written_out)]


class _Closed(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class _Open(_Closed):
    """Other keys are arguments of a function, and are checked against its signature."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Argument] = Field(init=False)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keys that are left for the function."""
        return dict(self.__pydantic_extra__)


class AgentEntry(_Open):
    """An agent under `agents`. Its other keys are its settings."""

    type: str | None = None
    like: str | None = None
    theory: bool | None = None


class Style(_Closed):
    """How figures are drawn. It may stand at the top, and in an experiment."""

    colours: dict[str, Annotated[str, BeforeValidator(_colour)]] = {}  # by agent
    width: Annotated[float, Field(ge=1, le=100)] | None = None
    font_size: Annotated[float, Field(ge=1, le=100)] | None = None
    x_scale: Literal["linear", "log"] | None = None
    y_scale: Literal["linear", "log"] | None = None


class MdpGrid(_Open):
    """A grid under `mdps`. Its other keys are its source and that source's arguments."""

    label: str | None = None
    episodes: Episodes | None = None
    leap: Leap | None = None
    seeds: Seeds | None = None
    agents: Annotated[Texts, Field(min_length=1)] | None = None
    multiples: Multiples | None = None


class Reported(_Closed):
    """Regrets from elsewhere, such as a paper's, after so many episodes."""

    episodes: Annotated[list[Episodes], BeforeValidator(listed), Field(min_length=1)]
    regret: Annotated[list[Annotated[float, Field(gt=0)]], BeforeValidator(listed)]

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        if len(self.episodes) != len(self.regret):
            raise ValueError("give one regret for each of the episodes")
        return self


class Experiment(_Closed):
    """An entry under `experiments`."""

    kind: str = "compare"
    mdps: Annotated[list[MdpGrid], BeforeValidator(listed), Field(min_length=1)]
    agents: Annotated[Texts, Field(min_length=1)] = list(DEFAULT_AGENTS)
    episodes: Episodes | None = None
    leap: Leap | None = None
    seeds: Seeds | None = None
    checkpoints: Checkpoints | None = None
    checkpoints_per_decade: Annotated[Count, Field(le=1000)] = CHECKPOINTS_PER_DECADE
    grid_defaults: MdpGrid = MdpGrid()
    settings: dict[str, dict[str, Argument]] = {}
    tuned_by: Name | None = None
    per: Texts = []
    uses: Texts = []
    crossed: bool = False
    budget: Budget | None = None
    search: Budget | None = None
    max_cost: Annotated[float, Field(ge=1)] = MAX_COST
    confirm: Annotated[Count, Field(le=1024)] | None = None
    multiples: Multiples = [1.0]
    decades: Annotated[float, Field(gt=0)] = 1.0
    style: Style = Style()
    against: Texts = []
    measure: Annotated[Texts, Field(min_length=1)] = ["regret"]
    reduce: dict[str, str] = {}
    reported: dict[str, Reported] = {}

    def listed_checkpoints(self, episodes: int) -> list[int]:
        """Those that `checkpoints` and `reported` ask of a run so long, or none if they are log-spaced."""
        if (asked := self.checkpoints) is None:
            return []
        if isinstance(asked, int):
            asked = [-(-int(episodes) * step // asked) for step in range(1, asked)]  # rounded up
        beside = [episode for one in self.reported.values() for episode in one.episodes]
        return sorted({int(episodes), *(episode for episode in (*asked, *beside) if episode < episodes)})

    @property
    def ablates(self) -> bool:
        """Whether it sweeps around a tuning's choice."""
        return self.kind == "sweep" and bool(self.tuned_by)

    @property
    def tries(self) -> int | None:
        """The number of candidates that a tuning finds for each agent which lists none."""
        return (self.search or self.budget) if self.kind == "tuning" else None


class Config(_Closed):
    """A whole study."""

    format_version: Literal[1] = 1
    name: Name
    episodes: Episodes = 10_000
    leap: Leap | None = None
    seeds: Seeds = 16
    first_seed: Annotated[int, BeforeValidator(_whole), Field(ge=0, le=FIRST_TUNING_SEED)] = 0
    memory_limit_gb: Annotated[float, Field(gt=0)] | None = None
    agents: dict[str, AgentEntry] = {}
    grid_defaults: MdpGrid = MdpGrid()
    experiments: Annotated[
        dict[Annotated[Name, AfterValidator(_target_name)], Experiment], Field(min_length=1)
    ]
    notebooks: list[str] = []
    publish: Texts | None = None
    overview: Texts = []
    redraw: Texts = []
    style: Style = Style()

    def is_shared(self, tuning: str) -> bool:
        """Whether some experiment takes this one's choice for all groups."""
        return any(one.tuned_by == tuning and one.kind == "scorecard" for one in self.experiments.values())

    def leap_of(self, experiment: Experiment, grid: MdpGrid) -> float:
        """The accuracy of a grid's leaps, or 0 if it plays every episode."""
        return next((float(level.leap) for level in (grid, experiment, self) if level.leap is not None), 0.0)

    def effort(self, experiment: Experiment, grid: MdpGrid) -> tuple[int, int]:
        """A grid's episodes and seeds."""
        episodes = grid.episodes or experiment.episodes or self.episodes
        return (
            checked_episodes(episodes, self.leap_of(experiment, grid)),
            grid.seeds or experiment.seeds or self.seeds,
        )

    def leaves_seeds_open(self, experiment: Experiment, grid: MdpGrid) -> bool:
        """Whether a grid's agents are tuned, and no level of the config says how many seeds they get."""
        return bool(experiment.tuned_by) and not (
            grid.seeds or experiment.seeds or "seeds" in self.model_fields_set
        )


def validate(content: dict[str, Any]) -> Config:
    """The config, or one line that names the first key which is wrong."""
    try:
        return Config.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also shows as a missing one, and the misspelling is the more useful report.
        error = min(failure.errors(), key=lambda found: found["type"] != "extra_forbidden")
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in error["loc"])
    place = place.removeprefix(".").removesuffix(".[key]")
    if error["type"] == "extra_forbidden":
        known = Experiment.model_fields if len(error["loc"]) > 1 else Config.model_fields
        if error["loc"][-2:-1] == ("style",):
            known = Style.model_fields
        if error["loc"][-3:-2] == ("reported",):
            known = Reported.model_fields
        if place in Experiment.model_fields:
            raise ValueError(f"{place} is not a known key at the top: move it into an experiment")
        raise ValueError(f"{place} is not a known key: {suggestion(error['loc'][-1], known)}")
    if error["type"] == "missing":
        raise ValueError(f"{place} is missing: add it")
    reason = "it should hold keys and values" if error["type"] == "model_type" else error["msg"]
    reason = reason.removeprefix("Value error, ").replace("Input", "it")
    raise ValueError(f"{place} cannot be {error['input']!r:.80}: {reason}")

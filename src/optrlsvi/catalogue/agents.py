"""Build the agent that a type and some settings describe, and say which of its settings can be tuned."""

import functools
import inspect
import sys
from importlib import metadata
from typing import Any, NamedTuple

from optrlsvi import agents
from optrlsvi.agents import Agent
from optrlsvi.agents.base import is_ours
from optrlsvi.catalogue import plugins
from optrlsvi.catalogue.names import essential, find
from optrlsvi.files import digest, digest_files, sources
from optrlsvi.problems.families.riverswim import riverswim
from optrlsvi.problems.problem import Problem

_STANDARD: dict[str, type[Agent]] = {
    "OPT-RLSVI": agents.OptRLSVI,
    "RLSVI": agents.RLSVI,
    "LSVI-UCB": agents.LSVIUCB,
    "ε-greedy": agents.EpsilonGreedy,
    "LSVI-PHE": agents.LSVIPHE,
    "LMC-LSVI": agents.LMCLSVI,
    "LSVI-UCB++": agents.LSVIUCBPlusPlus,
    "UC-MatrixRL": agents.UCMatrixRL,
    "Tabular RLSVI": agents.TabularRLSVI,
    "UCBVI": agents.UCBVI,
    "PSRL": agents.PSRL,
    "Uniform": agents.Uniform,
}
# A type is named after its file.
STANDARD_AGENTS = {name: kind.__module__.rpartition(".")[2] for name, kind in _STANDARD.items()}
AGENT_TYPES = {STANDARD_AGENTS[name]: kind for name, kind in _STANDARD.items()}
AGENT_TYPES["half_default"] = agents.HalfDefault
EXPLORATION_SCALES = ("noise_scale", "sigma", "beta", "bonus")
_SCALES = (*EXPLORATION_SCALES, "ridge")
# A stream of random numbers is named after the settings that differ from a reference, which for our agents'
# scales is this one and not the default. A seed thus keeps its run at given settings when a default changes.
REFERENCE_SCALES = {"sigma": 0.5, "beta": 1.0, "bonus": 1.0}


class AgentSpec(NamedTuple):
    """An agent with one value for each setting."""

    type: str
    theory: bool
    settings: dict[str, Any]

    def _maker(self) -> Any:
        kind = find("type", self.type, AGENT_TYPES)
        if self.theory and not hasattr(kind, "from_theory"):
            raise ValueError(f"theory cannot be true, as {kind.__name__} has no from_theory: leave it out")
        if inspect.isabstract(kind):
            raise ValueError(f"{kind.__name__} must define {', '.join(sorted(kind.__abstractmethods__))}")
        return kind.from_theory if self.theory else kind

    def build(self, mdp: Problem, episodes: int) -> Agent:
        """Make the agent. With `theory`, its formulas read this problem and this number of episodes."""
        maker = self._maker()
        with plugins.blamed(self.type):
            agent = plugins.call(maker, (mdp, episodes) if self.theory else (), self.settings)
        if not isinstance(agent, Agent):
            raise ValueError(f"type must give an optrlsvi.Agent or LinearAgent, not {type(agent).__name__}")
        return agent

    def all_settings(self) -> dict[str, Any]:
        """The stated settings, and the defaults of the others if they are numbers or text."""
        return {
            key: x for key, x in plugins.defaults(self._maker()).items() if isinstance(x, int | float | str)
        } | self.settings

    def _inherited_scales(self) -> list[str]:
        """The scales whose default is one of our agents' own."""
        kinds = getattr(self._maker(), "__mro__", ())
        definers = {
            name: next((kind for kind in kinds if name in vars(kind)), None) for name in REFERENCE_SCALES
        }
        return [name for name, kind in definers.items() if is_ours(kind)]

    def essential_settings(self) -> dict[str, Any]:
        """The settings that tell this agent's runs from others', each in one spelling."""
        defaults = plugins.defaults(self._maker())
        scales = [name for name in self._inherited_scales() if name in defaults]
        settings = {name: defaults[name] for name in scales} | self.settings
        return essential(settings, defaults | {name: REFERENCE_SCALES[name] for name in scales})

    def _is_whole(self, name: str) -> bool:
        """A default written `1` is a whole number unless the setting is declared a float."""
        parameter = plugins.parameters(self._maker())[name]
        declared = str(parameter.annotation)
        if type(parameter.default) is not int or "float" in declared or "Schedule" in declared:
            return False
        return "int" in declared or name not in _SCALES

    def tunable(self, whole: bool = True) -> dict[str, float]:
        """The defaults of the settings to tune, less those given a value. Whole numbers come last, as ints.

        Without `whole` they are left out, unless the agent names them.
        """
        defaults = plugins.defaults(self._maker())
        named = getattr(self._maker(), "tunable", None)
        numbers = [key for key, value in defaults.items() if type(value) in (int, float) and value > 0]
        names = named if named is not None else ["noise_scale"] if self.theory else numbers
        for name in sorted(set(names) - set(numbers)):
            raise ValueError(f"{name} is to be tuned, so it needs a default above 0: give it one")
        free = [name for name in names if name not in self.settings]
        counts = {name: defaults[name] for name in free if self._is_whole(name)}
        reals = {name: float(defaults[name]) for name in free if name not in counts}
        return reals | (counts if whole or named is not None else {})

    def untuned(self, tuned: Any) -> list[str]:
        """The numbers that keep their defaults when the settings named in `tuned` are chosen."""
        plain = self.all_settings().items()
        return [
            key for key, value in plain if type(value) in (int, float) and key not in (*tuned, *self.settings)
        ]

    def changed(self, settings: dict[str, Any]) -> "AgentSpec":
        """The same agent, with these settings in place of its own."""
        return self._replace(settings=self.settings | settings)

    def without_nulls(self) -> "AgentSpec":
        """The agent without the settings that a config's null drops. One that takes None keeps it."""
        nulls = [key for key, value in self.settings.items() if value is None]
        if not nulls:
            return self
        kinds = [find("type", self.type, AGENT_TYPES), *AGENT_TYPES.values()]
        makers = [maker for kind in kinds for maker in (kind, getattr(kind, "from_theory", kind))]
        # A misspelt setting stays, to be refused.
        known = {key for maker in makers for key in plugins.parameters(maker)}
        dropped = [key for key in nulls if key in known and not plugins.takes_none(self._maker(), key)]
        return self._replace(
            settings={key: value for key, value in self.settings.items() if key not in dropped}
        )

    def accepts(self, settings: dict[str, Any]) -> bool:
        """Whether the agent can be made with these settings."""
        try:
            self.changed(settings).build(riverswim(2, 2), 1)
        except ValueError:
            return False
        return True


@functools.cache
def _our_code(*own: str) -> str:
    """Estimates of cost, error texts, trials and the cache change no run."""
    shared = [
        f"agents/{name}.py" for name in ("base", "learners", "least_squares", "pooling", "tabular_learner")
    ]
    idle = [f"engine/{name}.py" for name in ("cost", "diagnosis", "isolation", "trial", "watch")]
    idle += [
        "simd/cache.py",
        "simd/reach.py",
        "problems/families",
        "problems/readers",
    ]  # arrays stand for these
    used = sources("simd", "blocks", "engine", "problems", "theory/constants.py", *shared, *own)
    libraries = [metadata.version(name) for name in ("numpy", "numba", "llvmlite")]
    return digest([digest_files(file for file in used if file not in sources(*idle)), libraries])


def _built_from(agent_type: str) -> list[str]:
    """This type of ours, and any other from whose file it imports a class or a function."""
    names = vars(sys.modules[AGENT_TYPES[agent_type].__module__])
    homes = {getattr(value, "__module__", None) for value in names.values()}
    others = [name for name, kind in AGENT_TYPES.items() if name != agent_type and kind.__module__ in homes]
    return [agent_type, *others]


def code_digest(agent_type: str) -> str:
    """A digest of the code that decides a run of this agent. A user's agent may build on any of ours."""
    if plugins.is_plugin(agent_type):
        return digest([_our_code("agents"), plugins.loaded_code(agent_type)])
    return _our_code(*(f"agents/{name}.py" for name in _built_from(agent_type)))

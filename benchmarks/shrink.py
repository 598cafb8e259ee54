"""Write a config again with few episodes, seeds and candidates, to see that every experiment runs."""

import sys
from pathlib import Path

import yaml

from optrlsvi.study.config_files import read_config
from optrlsvi.study.grid_defaults import with_grid_defaults
from optrlsvi.study.schema import validate

EPISODES = 200
SEEDS = 2
CANDIDATES = 3


def shrunk(path):
    """Its problems and its listed settings stay as they are."""
    content = with_grid_defaults(validate(read_config(path)), []).model_dump(exclude_unset=True)
    for experiment in content["experiments"].values():
        lengths = [grid.get("episodes") or experiment.get("episodes") for grid in experiment["mdps"]]
        experiment |= {"episodes": EPISODES, "seeds": SEEDS}
        if experiment.get("search"):
            experiment["search"] = CANDIDATES
        for grid, length in zip(experiment["mdps"], lengths, strict=True):
            # Grids that differ only in their length must stay apart.
            grid |= {"episodes": EPISODES + lengths.index(length), "seeds": SEEDS}
    return content | {"name": f"{path.stem}-shrunk"}


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(yaml.safe_dump(shrunk(source), sort_keys=False, allow_unicode=True, encoding="utf-8"))

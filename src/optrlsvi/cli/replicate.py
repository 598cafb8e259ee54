"""`optrlsvi replicate`."""

import os
import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from optrlsvi.files import PROJECT, require_writable
from optrlsvi.study.config_files import SHIPPED, read_overrides
from optrlsvi.study.invocation import Invocation, command
from optrlsvi.study.planner import plan_configs

PACKAGED = ("quick", "default", "smoke", "full")
CONFIG_HELP = (
    "quick, default, smoke, full, or the path of a config. "
    "Repeat it with KEY=VALUE to replace a top-level key."
)
AFTER_SEPARATOR = "optrlsvi.targets"


class KeepsSeparator(TyperCommand):
    """The parser drops `--`, which Snakemake needs to tell a target from the end of an option's list."""

    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        """Keep the separator, and all after it, in the context."""
        end = args.index("--") if "--" in args[1:] else len(args)
        context.meta[AFTER_SEPARATOR] = args[end:]
        return super().parse_args(context, args[:end])


def _is_override(text: str) -> bool:
    return bool(re.match(r"\w+=", text)) and not Path(text.partition("\n")[0][:200]).is_file()


def _slurm_profiles(passed: list[str]) -> list[str]:
    """Snakemake ignores the site's profile once any other is named, so it is named too. The last one wins."""
    site = os.environ.get("SNAKEMAKE_PROFILE") or "none"
    ours = ["--profile", str(PROJECT / "workflow" / "profiles" / "slurm")]
    is_named = any(word.startswith("--profile") for word in passed)
    return ours if site == "none" or is_named else ["--profile", site, *ours]


def replicate(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where results/ goes. Finished runs there are reused.")],
    config: Annotated[list[str] | None, typer.Option(help=CONFIG_HELP)] = None,
    cores: Annotated[str | None, typer.Option("--cores", "-c", metavar="N", help="By default, all.")] = None,
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to Slurm.")] = False,
) -> None:
    """Run the packaged workflow. Other arguments, such as a target or --dry-run, go to Snakemake."""
    given = list(config or [])
    words = list(context.args)
    while given and words and _is_override(words[0]):  # as in --config seeds=4 episodes=100
        given.append(words.pop(0))
    overrides = read_overrides(filter(_is_override, given))
    name = next((text for text in reversed(given) if not _is_override(text)), "default")
    path = SHIPPED / f"{name}.yaml" if name in PACKAGED else Path(name).absolute()
    plan_configs([path], overrides)  # a bad config must leave no folder behind
    require_writable(folder / "results")

    # On one machine, Snakemake takes --jobs for the cores only if no --cores is given.
    if cores or slurm or not any(word.startswith(("-j", "--jobs")) for word in words):
        words += ["--cores", cores or "all"]
    if slurm:
        words += _slurm_profiles(words)
    arguments = command(folder, [*words, *context.meta.get(AFTER_SEPARATOR, [])])
    os.execve(arguments[0], arguments, Invocation([str(path)], overrides, [str(Path.cwd())]).environment())

"""`optrlsvi replicate`."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any

import psutil
import typer
from platformdirs import user_cache_path
from typer.core import TyperCommand

from optrlsvi.files import PROJECT, require_writable
from optrlsvi.study.yaml_file import parse_value

PACKAGED = ("quick", "default", "smoke", "full")
CONFIG_HELP = (
    "quick, default, smoke, full, or the path of a config. "
    "Repeat it with KEY=VALUE to replace a top-level key."
)
AFTER_SEPARATOR = "optrlsvi.targets"
GRACE_SECONDS = 30  # for Snakemake to cancel what it gave to a cluster


class KeepsSeparator(TyperCommand):
    """The parser drops `--`, which Snakemake needs to tell a target from the end of an option's list."""

    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args[1:] else len(args)
        context.meta[AFTER_SEPARATOR] = args[end:]
        return super().parse_args(context, args[:end])


def _is_override(text: str) -> bool:
    return bool(re.match(r"\w+=", text)) and not Path(text.partition("\n")[0][:200]).is_file()


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Snakemake would wait for its running jobs, so they are stopped too. Finished runs are kept."""
    with contextlib.suppress(psutil.Error):
        jobs = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGINT)
        for job in jobs:
            with contextlib.suppress(psutil.Error):
                job.terminate()
    try:
        process.wait(GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()


def _supervise(command: list[str], environment: dict[str, str]) -> int:
    def leave(number: int, frame: Any) -> None:
        raise SystemExit(128 + number)

    # A signal that is ignored, as under nohup, stays so. SIGINT cannot, since it is what stops Snakemake.
    heard = [
        signal.SIGINT,
        signal.SIGTERM,
        *([signal.SIGHUP] if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN else []),
    ]
    previous = {number: signal.signal(number, leave) for number in heard}
    process = subprocess.Popen(command, env=environment)
    try:
        return process.wait()
    finally:
        if process.poll() is None:
            _stop(process)
        for number, handler in previous.items():
            signal.signal(number, handler)


def replicate(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where results/ goes. Finished runs there are reused.")],
    config: Annotated[list[str] | None, typer.Option(help=CONFIG_HELP)] = None,
    cores: Annotated[str, typer.Option(metavar="N", help="A number, or all.")] = "all",
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to Slurm.")] = False,
) -> None:
    """Run the packaged workflow. Other arguments, such as a target or --dry-run, go to Snakemake."""
    from optrlsvi.study.plan import REQUEST_VARIABLE, plan_configs  # slow to import

    given, passed = [config] if isinstance(config, str) else list(config or []), list(context.args)
    while given and passed and _is_override(passed[0]):  # as in --config seeds=4 episodes=100
        given.append(passed.pop(0))
    pairs = [text.partition("=") for text in given if _is_override(text)]
    overrides = {key: parse_value(key, value) for key, _, value in pairs}
    name = next((text for text in reversed(given) if not _is_override(text)), "default")
    path = PROJECT / "config" / f"{name}.yaml" if name in PACKAGED else Path(name).absolute()
    study = plan_configs([path], overrides)
    require_writable(folder / study.layout.root.parent)

    request = {"configs": [str(path)], "overrides": overrides, "folders": [str(Path.cwd())]}
    environment = os.environ | {REQUEST_VARIABLE: json.dumps(request)}
    try:
        require_writable(user_cache_path("snakemake"))
    except ValueError:
        environment["XDG_CACHE_HOME"] = str(folder.resolve() / ".snakemake" / "cache")
    command = [sys.executable, "-m", "snakemake", *passed, "--snakefile", str(PROJECT / "Snakefile")]
    command += ["--directory", str(folder.resolve()), "--cores", cores]
    if not any(word.startswith("--workflow-profile") for word in passed):
        command += ["--workflow-profile", str(PROJECT / "profiles" / "default")]
    if not {"-n", "--dry-run", "--dryrun", "-q", "--quiet", "--verbose"} & set(passed):
        command += ["--quiet", "rules"]
    if slurm:
        # Snakemake ignores the site's profile once any other is named, so it is named too. The last one wins.
        site = os.environ.get("SNAKEMAKE_PROFILE", "none")
        named = any(word.startswith("--profile") for word in passed)
        command[3:3] = ["--profile", site] if site not in ("", "none") and not named else []
        command += ["--profile", str(PROJECT / "workflow" / "profiles" / "slurm")]
    raise typer.Exit(_supervise(command + context.meta.get(AFTER_SEPARATOR, []), environment))

"""`optrlsvi replicate`."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from optrlsvi.files import PACKAGE
from optrlsvi.study.plan import load_study

# A wheel carries the workflow inside the package, and a checkout has it at the top.
PROJECT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def replicate(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where results/ goes. Finished runs there are reused.")],
    config: Annotated[str, typer.Option(help="default, smoke, full, or the path of a config.")] = "default",
    cores: Annotated[str, typer.Option(metavar="N", help="A number, or all.")] = "all",
    slurm: Annotated[bool, typer.Option("--slurm", help="Submit the jobs to Slurm.")] = False,
) -> None:
    """Run the packaged workflow. Other arguments, such as a target or --dry-run, go to Snakemake."""
    packaged = config in ("default", "smoke", "full")
    path = PROJECT / "config" / f"{config}.yaml" if packaged else Path(config).absolute()
    study = load_study([path])
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", *context.args, "--snakefile", str(PROJECT / "Snakefile")]
    command += ["--directory", str(folder.resolve()), "--configfile", str(path), "--cores", cores]
    if slurm:
        command += ["--profile", str(PROJECT / "workflow" / "profiles" / "slurm")]
    status = subprocess.run(command, check=False).returncode
    if status == 0 and (folder / study.layout.root).exists():
        print(f"Figures and tables are in {folder / study.layout.root}")
    raise typer.Exit(status)

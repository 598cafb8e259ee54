"""`make figures`: draw the pictures in figures/ again from the tables there, unless one was edited."""

from pathlib import Path

from optrlsvi.analysis.registry import pictures
from optrlsvi.checks.console import one_line_errors
from optrlsvi.replication.publishing.copying import published_record
from optrlsvi.replication.publishing.packing import draw_figures
from optrlsvi.study.config_files import read_config

with one_line_errors():
    folder = Path.cwd() / "figures"
    names = read_config(Path("config/default.yaml"))["publish"]
    paths = [folder / f"{name}.png" for name in names if name in pictures()]
    record = published_record(Path.cwd())
    record.make_way(paths)
    with record.keeping():
        draw_figures(folder, paths)
    record.tidy()

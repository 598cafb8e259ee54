"""Execute a jupytext notebook with this very Python, whatever kernels the machine has registered."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import jupytext
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from optrlsvi.files import write_text
from optrlsvi.study.layout import TABLES_VARIABLE


def execute(source: Path, tables: Sequence[Path], output: Path) -> None:
    """The notebook runs in its own folder, and finds that of any `tables` through OPTRLSVI_TABLES."""
    notebook = jupytext.read(source)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path}
    if tables:
        environment[TABLES_VARIABLE] = str(tables[0].parent.resolve())
    environment.pop("MPLBACKEND", None)
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=manager, timeout=900, record_timing=False)
    client.execute(cwd=str(source.parent), env=environment, cleanup_kc=True)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the file at every run
    write_text(output, jupytext.writes(notebook, "ipynb"))

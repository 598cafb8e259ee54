"""Execute a jupytext notebook with this very Python, whatever kernels the machine has registered."""

import os
import sys
import tempfile
from pathlib import Path

import jupytext
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from optrlsvi.files import write_text


def execute(source: Path, tables: Path, output: Path) -> None:
    """The notebook runs in its own folder, and finds the study's tables through OPTRLSVI_TABLES."""
    notebook = jupytext.read(source)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"OPTRLSVI_TABLES": str(tables.resolve()), "PATH": path}
    environment.pop("MPLBACKEND", None)
    # A socket's path holds about 100 bytes, and a cluster's TMPDIR may be longer than that.
    short = None if len(os.fsencode(tempfile.gettempdir())) < 60 else "/tmp"
    with tempfile.TemporaryDirectory(dir=short) as folder:
        # Sockets that are files need no free port, and no network.
        kernels = KernelSpecManager(kernel_dirs=[])
        manager = AsyncKernelManager(kernel_spec_manager=kernels, transport="ipc", ip=f"{folder}/kernel")
        client = NotebookClient(notebook, km=manager, timeout=900, record_timing=False)
        client.execute(cwd=str(source.parent), env=environment, cleanup_kc=True)
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change the file at every run
    write_text(output, jupytext.writes(notebook, "ipynb"))

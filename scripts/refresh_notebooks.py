"""Run notebooks (all of them by default) and save them with fresh pictures: python scripts/refresh_notebooks.py [06]"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from dualnewton_lite.teaching.stills import keep_stills

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


def refresh(path: Path) -> None:
    """Keep the stills and drop the widgets, which without their kernel would open on "model not found"."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False, coalesce_streams=True)
    client.execute(cwd=NOTEBOOKS)
    keep_stills(notebook)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for notebook_path in sorted(NOTEBOOKS.glob("*.ipynb")):
        if notebook_path.name.startswith(tuple(sys.argv[1:]) or ""):
            refresh(notebook_path)
            print(f"{notebook_path.name}: {notebook_path.stat().st_size // 1000} kB")

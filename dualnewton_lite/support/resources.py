"""Where the notebooks, the data and the manual are: inside the package once installed, beside it in a checkout."""

from pathlib import Path


def folder(name: str) -> Path:
    """The folder "notebooks", "data" or "docs"."""
    package = Path(__file__).parents[1]
    installed = package / f"_{name}"
    return installed if installed.is_dir() else package.parent / name

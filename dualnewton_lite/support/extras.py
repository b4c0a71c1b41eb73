"""Libraries that only some readers need."""

from importlib import import_module
from typing import Any


class MissingExtra(ImportError, ValueError):
    """A library is not installed. It is reported wherever bad input is."""


def require(library: str, purpose: str) -> Any:
    """Import a library, or say how to install it."""
    try:
        return import_module(library)
    except ImportError as error:
        raise MissingExtra(
            f"{purpose} needs {library} ({error}); run: python -m pip install {library.replace('_', '-')}"
        ) from None

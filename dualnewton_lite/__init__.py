"""Newton's method on the dual of a convex minimum-cost network flow problem.

The names of `public` are loaded when one is first used. So Jupyter's server, which needs only `stills`, loads no NumPy,
and the website's Python, which needs only `exercises`, does without SciPy.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from . import aliases

if TYPE_CHECKING:
    from .public import *  # noqa: F403

__version__ = "0.4.0"

aliases.install()


def __getattr__(name: str) -> Any:
    if name.isidentifier() and not name.startswith("_") and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    if name == "__all__" or not name.startswith("_"):
        public = import_module(f"{__name__}.public")
        globals().update({each: getattr(public, each) for each in ["__all__", *public.__all__]})
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})

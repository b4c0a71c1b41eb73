"""Values as Python source. Whatever the reader typed goes in as a literal."""

import math
from typing import Any


def call(function: str, /, *arguments: Any, **options: Any) -> str:
    """A call, written out."""
    if not all(map(str.isidentifier, options)):
        raise ValueError(f"{', '.join(options)} cannot be options")
    listed = [*map(_literal, arguments), *(f"{name}={_literal(value)}" for name, value in options.items())]
    return f"{function}({', '.join(listed)})"


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float) and not math.isfinite(value):
        return repr(value).replace("inf", "np.inf").replace("nan", "np.nan")
    return repr(value)

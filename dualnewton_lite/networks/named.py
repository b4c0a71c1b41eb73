"""The networks that come with the course."""

from ..formats.json_format import parse_json
from ..model.problem import Problem
from ..support.resources import folder


def names() -> list[str]:
    """What `load` accepts."""
    return sorted(path.stem for path in folder("data").glob("*.json"))


def load(name: str) -> Problem:
    """A network from the course's data, such as "net2". Its `about` gives its units, source and terms."""
    key = str(name).lower()
    if key not in names():
        raise ValueError(f"there is no network named {name!r}; choose from {', '.join(names())}")
    path = folder("data") / f"{key}.json"
    return parse_json(path.read_text(encoding="utf-8"), path.name)

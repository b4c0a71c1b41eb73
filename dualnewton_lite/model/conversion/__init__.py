"""The work of `Problem.from_networkx`, `to_networkx` and `save`. It lies below `Problem`, and does not import it."""

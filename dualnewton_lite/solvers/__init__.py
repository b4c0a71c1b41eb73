"""Start at `newton`: the paper's method, whole. The `harness` runs it, and `repairs` holds what `solve` adds."""

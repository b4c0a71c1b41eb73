"""Pictures of results, in the reader's own matplotlib Axes."""

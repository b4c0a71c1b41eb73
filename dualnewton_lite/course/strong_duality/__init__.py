"""The figures and the answers of notebook 14."""

"""The Newton loop, the pieces that plug into it, and what a run returns."""

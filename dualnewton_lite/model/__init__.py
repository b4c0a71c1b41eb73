"""The mathematics: costs, problems and the dual function."""

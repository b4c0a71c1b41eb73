"""Where problems come from: generators, named networks and files."""

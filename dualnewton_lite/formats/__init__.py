"""Reading problems from files: a module or a folder for each format."""

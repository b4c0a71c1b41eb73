"""What touches the machine rather than the mathematics: files, optional libraries, tracebacks and notebook outputs."""

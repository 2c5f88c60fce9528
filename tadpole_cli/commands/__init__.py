"""A module for each command. Its function's parameters are the flags, and its docstring is the help."""

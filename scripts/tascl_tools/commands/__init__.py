"""A module a subcommand, each with a `run(arguments)` that returns the exit status."""

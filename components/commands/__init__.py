"""One module per command, each with `declare(flags)` and `run(args)`."""

"""The fit of one output: prepared values, noise, likelihood, prior, posterior and decision."""

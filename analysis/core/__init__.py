"""What every part of the analysis hands on: datasets, runs, choices, errors and limits."""

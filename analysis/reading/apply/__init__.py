"""From layouts to the arrays of a Dataset: series, then outputs by scenario, then their shapes."""

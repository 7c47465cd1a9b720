"""The two-stage polynomial model: a curve for each individual, then their weighted average."""

"""Signs, in the data or the residuals, that a model would mislead."""

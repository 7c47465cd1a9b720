"""The data check: values that are far from what the rest of the data predict. docs/data-check.md has the method."""

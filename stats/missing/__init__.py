"""Values that are missing: why they are, what belongs in their place, and what not knowing them costs."""

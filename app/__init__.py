"""Programs, their reports and the screens."""

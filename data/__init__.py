"""Files in and out: whatever the user has becomes one `Measurements` value."""

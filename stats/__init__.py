"""Arrays in, frozen results out: no files, no screen, no wording for users."""

"""Turns bytes into cells, for each format of file."""

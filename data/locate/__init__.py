"""Finds the table among the cells: its header, the titles above it and its summary rows."""

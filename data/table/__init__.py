"""Tables of cells, the numbers in them, and the errors and notes that users meet."""

"""A report is a list of blocks; these modules show it as text, CSV and figures."""

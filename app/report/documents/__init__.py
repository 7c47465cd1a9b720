"""The report as a document for a paper: its outline, and that outline as a web page or a Word file."""

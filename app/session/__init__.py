"""One run of a program: from a command line or a transcript to its saved outputs."""

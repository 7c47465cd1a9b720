"""The release, and the version of what it stores."""

VERSION = "1.0.0"
FORMAT = 1

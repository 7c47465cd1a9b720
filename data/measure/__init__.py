"""Turns a table and its layout into measurements."""

"""Saves data, and writes files without ever losing one."""

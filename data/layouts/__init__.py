"""Gives each column its role, with one module for each layout of table."""

"""Rows and columns: splitting them, and the evidence for each reading."""

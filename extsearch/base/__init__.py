"""Errors, the budget, allocation, threads and progress: one of each, for everyone."""

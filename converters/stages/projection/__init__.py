"""Joins the vertices that share groups. steps.py has the two stages."""

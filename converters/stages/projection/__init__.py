"""Joins the vertices that share groups. steps.py has the stages."""

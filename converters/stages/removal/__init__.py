"""Takes edges out of the pairs before they are sorted. steps.py has the stages."""

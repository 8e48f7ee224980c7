"""The stages of a conversion. pipeline.py runs them."""

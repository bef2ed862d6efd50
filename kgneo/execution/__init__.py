"""Runs statements and samples, and explains their results."""

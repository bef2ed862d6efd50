"""Carries out plans, and explains their results."""

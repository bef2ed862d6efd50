"""Samplers: each yields candidate answers with known probabilities."""

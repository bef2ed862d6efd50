"""Samplers: each yields candidate answers with known probabilities. SSB is their exact baseline."""

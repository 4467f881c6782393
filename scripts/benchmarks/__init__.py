"""Halley beside its peers. `scripts/benchmark` runs it."""

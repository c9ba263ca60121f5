"""Stored searches: recording, checkpoints, ownership, sweeps, and reading runs back."""

"""Computed cells against published ones: verdicts, causes, claims and the check."""

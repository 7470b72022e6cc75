"""Families of hard problems. Each draws its parameters and knows its answer without fracbvp."""

"""The one formula language: read, check, evaluate, differentiate. Never run as code."""

from .formula import number

__all__ = ["number"]

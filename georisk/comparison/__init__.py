"""Saved results, read back and compared."""

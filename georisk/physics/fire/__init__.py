"""Flames, their radiation, and what can burn."""

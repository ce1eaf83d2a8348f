"""Blast and fragments."""

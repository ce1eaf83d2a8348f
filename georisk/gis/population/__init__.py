"""Layers and rasters of people."""

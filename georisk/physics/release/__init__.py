"""Flow through holes, flashing, and pools."""

"""Reading rasters, and summing large ones."""

"""Charts and maps for pages and pictures."""

"""From an incident's source to what it releases."""

"""A vector layer's features and columns, checked."""

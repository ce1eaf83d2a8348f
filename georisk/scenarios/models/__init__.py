"""The effect models that a study can name."""

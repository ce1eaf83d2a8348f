"""The study's layers, read and laid in the site frame."""

"""Accidents that set off others, and the loads on equipment and buildings."""

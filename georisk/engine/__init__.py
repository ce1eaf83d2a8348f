"""The engine: footprints × wind × people give individual and societal risk, in a flat frame of metres."""

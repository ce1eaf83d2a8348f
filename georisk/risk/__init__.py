"""Each source's contribution to individual and societal risk, and their totals."""

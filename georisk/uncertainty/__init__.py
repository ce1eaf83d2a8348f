"""How sure a result is: its inputs sampled, and the same contributions summed again for every sample."""

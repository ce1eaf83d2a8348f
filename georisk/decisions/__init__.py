"""What could be done about the risk: measures ranked by cost and benefit, and the best place for an item or a plot."""

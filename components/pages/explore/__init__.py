"""The Explore screen: the answer first, and under it the plots that are its evidence."""

"""What an analysis stores: its state, its model as pages, and the communities that it publishes."""

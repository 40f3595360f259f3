"""Finding what has changed. Each source gives the same thing: pairs of the model's nodes with their new weights."""

"""Running each method on its items, and putting what it finds as properties and as explanations."""

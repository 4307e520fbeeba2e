"""A study by its keys: changing them, and saying which were not used."""

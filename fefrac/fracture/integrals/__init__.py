"""From an elastic field to K, J and the opening."""

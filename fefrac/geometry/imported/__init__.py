"""The user's own cracked mesh."""

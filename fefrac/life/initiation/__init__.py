"""The life to a first crack."""

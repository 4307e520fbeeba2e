"""The built-in specimens, one class each."""

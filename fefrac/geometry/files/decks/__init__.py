"""Abaqus and CalculiX input decks, from their lines to one mesh."""

"""The steps from a DXF file to the loops of a part."""

"""Measured wear, block diagrams and the economic life of an assembly."""

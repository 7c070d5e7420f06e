"""Files that are studied and never stored: samples of lives, assemblies and block diagrams."""

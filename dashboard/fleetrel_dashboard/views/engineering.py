"""Wear, economic life, system reliability, and the study of a file of lives."""

"""Turns what a caller passes, from files to data frames, into graphs and settings."""

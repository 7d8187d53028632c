"""Offers commdet through the interfaces of other libraries."""

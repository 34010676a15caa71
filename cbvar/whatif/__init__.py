"""A decision under other terms and settings."""

"""Compiled code for general graphs."""

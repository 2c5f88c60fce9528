"""Several policies side by side: the numbers, and their tables, files and plots."""

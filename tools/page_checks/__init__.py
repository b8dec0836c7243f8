"""The checks of tools/check_pages.py, one subject in each module. Each returns a list of faults."""

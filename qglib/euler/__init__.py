"""Counting Eulerian cycles, in exact integers."""

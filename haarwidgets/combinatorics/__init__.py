"""Partitions, permutations and characters: integers only."""

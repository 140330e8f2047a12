"""Ranks, binary regression and tests: arrays in and out, nothing about credit."""

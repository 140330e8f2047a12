"""The version of defaultlab."""

VERSION = "1.0.0"

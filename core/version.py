"""The version of defaultlab."""

VERSION = "1.2.0"

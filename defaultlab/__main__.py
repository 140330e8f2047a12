"""The `defaultlab` command, also as `python -m defaultlab`."""

from ._core import load


def main() -> None:
    load("cli").app(prog_name="defaultlab")


if __name__ == "__main__":
    main()

"""The `defaultlab` command, also as `python -m defaultlab`."""

import gc
import os

from ._core import load


def main() -> None:
    # Modules are never garbage, idle BLAS threads spin, and Pydantic searches every package for plugins.
    # Sparing all three saves a fifth of a small study's time.
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    load("cli").app(prog_name="defaultlab")


if __name__ == "__main__":
    main()

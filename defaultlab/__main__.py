"""The `defaultlab` command, also as `python -m defaultlab`."""

import gc
import os

from ._core import load


def main() -> None:
    # These three lines save a fifth of a small study's time. The garbage collector would scan the modules as they are
    # imported, idle BLAS threads would spin, and Pydantic would search every installed package for plugins.
    gc.disable()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    load("cli").app(prog_name="defaultlab")


if __name__ == "__main__":
    main()

import gc
import weakref
from dataclasses import dataclass

import numpy as np
import pytest

from core.errors import InputError
from core.lending.settings import LendingSettings
from core.study.cache import Cache


@dataclass(eq=False)
class Block:
    values: np.ndarray


def block(size):
    return Block(np.zeros(size, dtype=np.uint8))


def wrapped(anything):
    return Block(np.zeros(1))


def test_equal_settings_share_a_result_and_other_settings_do_not():
    cache = Cache()
    assert cache.call(wrapped, LendingSettings()) is cache.call(wrapped, LendingSettings(grades=20))
    assert cache.call(wrapped, LendingSettings()) is not cache.call(wrapped, LendingSettings(grades=10))


def test_an_object_that_reuses_a_dead_ones_address_does_not_get_its_result():
    cache = Cache()
    assert len({id(cache.call(wrapped, block(1))) for _ in range(50)}) == 50


def test_a_refusal_is_remembered_too():
    cache, calls = Cache(), []

    def refuse():
        calls.append(1)
        raise InputError("The file is empty.")

    for _ in range(2):
        with pytest.raises(InputError, match="empty"):
            cache.call(refuse)
    assert len(calls) == 1


def test_old_entries_are_freed_past_the_bound_but_not_those_in_use():
    cache = Cache()
    old = weakref.ref(cache.call(block, 1000))
    cache.call(wrapped, old())
    cache.trim(max_bytes=1500)
    in_use = weakref.ref(cache.call(block, 2000))
    cache.trim(max_bytes=1500)
    gc.collect()
    assert old() is None
    assert in_use() is not None

"""Batches on this machine's cores."""

import threading

import pytest

from yardplan import batches
from yardplan.batches import OnDemand, map_here


def test_results_keep_their_order_and_a_batch_is_made_only_when_a_thread_is_free(monkeypatch):
    monkeypatch.setattr(batches, "THREADS", 2)
    second_is_done, finished, unfinished = threading.Event(), [], []

    def make(number):
        unfinished.append(number - len(finished))
        return number

    def work(number):
        assert number or second_is_done.wait(30)
        finished.append(number)
        second_is_done.set()
        return 10 * number

    assert map_here(work, OnDemand(make, range(6))) == [0, 10, 20, 30, 40, 50]
    assert finished[:2] == [1, 0]
    assert max(unfinished) == 1


@pytest.mark.parametrize("divisors", [[0], [1, 0, 1, 1], [1, 1, 1, 0]])
def test_a_batch_that_fails_raises_its_error(divisors):
    with pytest.raises(ZeroDivisionError):
        map_here(lambda divisor: 1 / divisor, divisors)

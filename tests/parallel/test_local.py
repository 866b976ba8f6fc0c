import os
import time

import pytest
from threadpoolctl import threadpool_limits

from catchgrid import gam, parallel
from catchgrid.parallel import Workers, parallel_map
from catchgrid_etl.errors import CatchgridError, InputError
from tests.parallel import jobs


def test_results_are_the_same_to_the_bit_and_in_order_on_any_number_of_cores():
    done = []
    results = parallel_map(jobs.fit, range(5), Workers(jobs=2), done.append)
    assert results == parallel_map(jobs.fit, range(5), Workers(jobs=1))
    assert len(set(results)) == 5
    assert sorted(done) == [0, 1, 2, 3, 4]


def test_blas_has_one_thread_inside_and_its_own_again_after():
    with threadpool_limits(2):
        before = jobs.process_and_threads(None)
        here = parallel_map(jobs.process_and_threads, range(2), Workers(jobs=1))
        assert jobs.process_and_threads(None) == before
    assert here == [(os.getpid(), {1})] * 2
    for process, threads in parallel_map(jobs.process_and_threads, range(2), Workers(jobs=2)):
        assert process != os.getpid()
        assert threads == {1}


def test_by_default_quick_work_stays_here_and_slow_work_spreads(monkeypatch):
    def process(seconds):
        time.sleep(seconds)
        return os.getpid()

    assert parallel_map(process, [0, 0, 0], Workers()) == [os.getpid()] * 3
    monkeypatch.setattr(parallel, "_POOL_AFTER_SECONDS", 0.05)
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    first, *rest = parallel_map(process, [1, 0, 0], Workers())
    assert first == os.getpid()
    assert os.getpid() not in rest


def test_a_map_inside_a_map_starts_no_more_processes():
    assert parallel_map(jobs.nested, range(2), Workers(jobs=2)) == [True, True]


@pytest.mark.parametrize("count", [1, 2])
def test_a_named_error_reaches_the_caller_as_itself(count):
    with pytest.raises(gam.DataError, match="no column 'absent'"):
        parallel_map(jobs.misfit, ["x", "absent"], Workers(jobs=count))


def test_a_dead_process_is_an_error_and_the_next_map_works():
    with pytest.raises(CatchgridError, match="worker process died"):
        parallel_map(jobs.die, range(2), Workers(jobs=2))
    assert parallel_map(abs, [-1, -2], Workers(jobs=2)) == [1, 2]


def test_no_items_and_no_cores():
    assert parallel_map(abs, [], Workers(jobs=2)) == []
    with pytest.raises(InputError, match="1 or more"):
        Workers(jobs=0)

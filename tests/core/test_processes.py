import os
import time

import psutil
import pytest

from gaseq_core.processes import Processes
from gaseq_core.workers import Workers
from tests.support import wait_for


def squared(number):
    time.sleep(0.03)
    return number**2, os.getpid()


@pytest.mark.slow
def test_helpers_share_the_jobs_may_be_lost_and_end_with_the_workers():
    processes = Processes(workers := Workers(3), squared)

    def places():
        squares, pids = zip(*processes.map(range(6)), strict=True)
        assert squares == (0, 1, 4, 9, 16, 25)
        return set(pids) - {os.getpid()}

    wait_for(lambda: len(places()) == 2)
    lost, kept = (psutil.Process(pid) for pid in places() | places() | places())
    lost.kill()
    wait_for(lambda: places() == {kept.pid})
    workers.close()
    assert not kept.is_running() and not lost.is_running()

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from kgneo.store.lease import Lease, LeaseError

HOLDER = """
from kgneo.cli.common import ServerChoice
from kgneo.store.lease import Lease
with Lease(ServerChoice().open(), "job", seconds=3600):
    print(flush=True)
    input()
"""


def test_a_lease_keeps_out_only_its_own_name_and_leaves_nothing(database, cypher):
    with Lease(database, "job"), Lease(database, "other job"):  # noqa: SIM117
        with pytest.raises(LeaseError, match=f"process {os.getpid()}"), Lease(database, "job"):
            pass
    assert cypher("MATCH (n) RETURN n") == []


def test_contenders_take_turns(database, cypher):
    cypher("CREATE (:Counter {value: 0})")

    def add_one(_):
        with Lease(database, "job", wait=120):
            [[value]] = cypher("MATCH (c:Counter) RETURN c.value")
            cypher("MATCH (c:Counter) SET c.value = $value", value=value + 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(12)))
    assert cypher("MATCH (c:Counter) RETURN c.value")[0][0] == 12


def test_a_killed_holder_on_this_machine_is_succeeded_at_once(database, server_environment):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER], env=os.environ | server_environment, **pipes
    ) as holder:
        assert holder.stdout.readline()
        with pytest.raises(LeaseError, match=f"process {holder.pid}"), Lease(database, "job"):
            pass
        holder.send_signal(signal.SIGKILL)
    with Lease(database, "job") as lease:
        lease.check()


def test_a_holder_elsewhere_keeps_the_lease_until_it_expires(database, cypher):
    cypher("CREATE (:KgneoLease {name: 'job', token: 't', host: 'far', pid: 1, expires: timestamp() + 1e6})")
    with pytest.raises(LeaseError, match="on far"), Lease(database, "job"):
        pass
    cypher("MATCH (lease:KgneoLease) SET lease.expires = timestamp() - 1")
    with Lease(database, "job"):
        assert cypher("MATCH (lease:KgneoLease) RETURN lease.pid")[0][0] == os.getpid()


def test_a_stalled_holder_learns_of_its_successor_and_does_not_evict_it(database, cypher):
    with Lease(database, "job", seconds=3600) as stalled:
        cypher("MATCH (lease:KgneoLease) SET lease.token = 'successor'")
        with pytest.raises(LeaseError, match="took over"):
            stalled.check()
    assert cypher("MATCH (lease:KgneoLease) RETURN lease.token")[0][0] == "successor"


def test_the_heartbeat_restores_a_lease_that_was_wiped(database, cypher):
    with Lease(database, "job", seconds=0.4):
        cypher("MATCH (n) DETACH DELETE n")
        for _ in range(600):
            if names := cypher("MATCH (lease:KgneoLease) RETURN lease.name"):
                break
            time.sleep(0.05)
    assert [name for (name,) in names] == ["job"]

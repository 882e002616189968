import subprocess
import sys

import pytest

from adaptive_autopilot.px4.local_agent import LocalAgent, find_agent, no_topics

HOLDER = """
import socket, sys
open("/proc/self/comm", "w").write("MicroXRCEAgent")
held = [socket.socket(type=socket.SOCK_DGRAM) for _ in sys.argv[1:]]
for each, port in zip(held, sys.argv[1:]):
    each.bind(("127.0.0.1", int(port)))
print(flush=True)
input()
"""


@pytest.mark.parametrize(("ports", "domain"), [([32664], None), ([32660, 32661], 101)])
def test_an_agents_ports_show_whether_px4_has_reached_it(ports, domain):
    if find_agent() is not None:
        pytest.skip("a real agent runs on this computer")
    command = [sys.executable, "-c", HOLDER, *map(str, ports)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as agent:
        agent.stdout.readline()
        found = find_agent()
        agent.communicate(b"\n")
    assert found == LocalAgent(domain)


@pytest.mark.parametrize(
    ("agent", "name", "advice"),
    [
        (None, "agent", "start MicroXRCEAgent"),
        (LocalAgent(None), "connection", "UXRCE_DDS_CFG"),
        (LocalAgent(3), "domain", "ROS_DOMAIN_ID=3"),
        (LocalAgent(0), "time sync", "UXRCE_DDS_SYNCT to 0"),
    ],
)
def test_each_state_of_the_agent_has_its_advice(agent, name, advice):
    finding = no_topics(agent, 0)
    assert finding.name == name
    assert advice in finding.fix

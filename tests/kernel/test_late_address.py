"""`listen` names an address that the interface gets after the start."""
from machine import wait_for

ADDRESS = "192.0.2.1"
ON_THE_PLC = "ip netns exec plc"
CABLE = """ip netns add plc
ip link add plant up type veth peer name port netns plc
ip -n plc address add 192.0.2.2/24 dev port
ip -n plc link set port up
ip -n plc route add default dev port"""
GET_PAGE = f"""
import http.client
link = http.client.HTTPConnection("{ADDRESS}", 80)
link.request("GET", "/")
print(link.getresponse().status)"""


def test_each_front_end_waits_for_its_address(service, guest):
    guest.run(CABLE)
    service.start(modbus={"listen": f"{ADDRESS}:502"}, ethernet_ip={"listen": ADDRESS},
                  http={"listen": f"{ADDRESS}:80"})
    service.await_waiting("modbus", "ethernet_ip", "http")
    service.await_normal_operation()

    guest.run(f"ip address add {ADDRESS}/24 dev plant")
    service.await_waiting()
    assert "[4225]" in guest.run(f"{ON_THE_PLC} mbpoll -1 -o 10 -r 4225 {ADDRESS}")
    assert guest.run(f"{ON_THE_PLC} python3 -", GET_PAGE) == "200"
    for target in ADDRESS, "192.0.2.255", "255.255.255.255":
        command = f"{ON_THE_PLC} python3 /opt/tests/list_identity.py {target}"
        wait_for(lambda: guest.attempt(command).stdout.strip() == ADDRESS, f"an answer to {target}")
    service.assert_never_restarted()


def test_a_port_in_use_ends_the_daemon(service):
    assert "in use" in service.refusal(http={"listen": "0.0.0.0:502"})

import socket
from contextlib import ExitStack

import pytest

from fitcheck.server.apps.events import endpoints, outbox
from tests.server.apps.events.receiver import Receiver


class Network:
    """Names resolve only from `names`, and sockets reach only the test's own receivers."""

    def __init__(self, stack):
        self.stack, self.ours = stack, set()
        self.names = {"127.0.0.1": ["127.0.0.1"]}
        self.lookups, self.connections = [], []

    def receiver(self, tls=None):
        receiver = self.stack.enter_context(Receiver(tls))
        self.ours.add(receiver.server_address)
        return receiver

    def resolve(self, host, port, *_, **__):
        self.lookups.append(host)
        if host not in self.names:
            raise socket.gaierror
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (address, port)) for address in self.names[host]]


@pytest.fixture(autouse=True)
def network(monkeypatch):
    """The fence does not rest on the product's guard, so a broken guard reaches nothing either."""
    real_connect = socket.socket.connect
    with ExitStack() as stack:
        network = Network(stack)

        def connect(sock, address):
            network.connections.append(address)
            if address not in network.ours:
                raise ConnectionRefusedError
            real_connect(sock, address)

        monkeypatch.setattr(socket, "getaddrinfo", network.resolve)
        monkeypatch.setattr(socket.socket, "connect", connect)
        yield network


@pytest.fixture
def receiver(network, settings):
    settings.WEBHOOK_ALLOWED_HOSTS = ["127.0.0.1"]
    return network.receiver()


def register(world, url, types=("check.completed", "decision.recorded", "drowsiness.detected")):
    return endpoints.register(world.users["admin"], world.fleet, url, types)


def deliver():
    """The worker's task, without its threads."""
    while outbox.send_next():
        pass

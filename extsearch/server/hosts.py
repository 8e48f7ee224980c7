"""Which Host headers the server answers to.

A foreign site can point a name of its own at this machine, and a browser then lets that site's
scripts read our answers. The Host header still holds that name, which is how it is refused. The
port is not checked, so that a tunnel may use any.
"""

import ipaddress
import re
import socket

_HOST_HEADER = re.compile(r"(?:\[(?P<bracketed>[0-9a-f:.]+)\]|(?P<plain>[^:\[\]]+))(?::\d*)?")


def is_loopback(address: str) -> bool:
    """Whether only this machine can reach that IP address."""
    return ipaddress.ip_address(address).is_loopback


class Hosts:
    """The names of a server that was told to listen on `host`, and so does on this IP `address`."""

    def __init__(self, host: str, address: str) -> None:
        self._is_public = not is_loopback(address)
        self._names = {"localhost", host.lower()}
        if self._is_public:
            self._names.add(socket.gethostname().lower())

    def allow(self, header: str) -> bool:
        """No one can point an IP address elsewhere, so a server beyond loopback allows any: it
        can't know those by which a container or a router shows it to others."""
        found = _HOST_HEADER.fullmatch(header.lower())
        if found is None:
            return False
        name = found["bracketed"] or found["plain"]
        try:
            return is_loopback(name) or self._is_public
        except ValueError:
            return name in self._names

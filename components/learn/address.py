"""The address that students can reach, found without contacting any host."""

import ipaddress
import re
import socket
from collections.abc import Sequence
from typing import Any
from urllib.parse import urlsplit

import psutil

from warmuplab.analysis.core.errors import InputError
from warmuplab.components.server.guards import is_loopback

VIRTUAL = re.compile(
    r"(?i)docker|veth|virbr|br-|bridge|vmnet|vmware|virtualbox|vbox|wsl|tun|tap|wg|vpn|tailscale|^zt"
)
ADDRESS = re.compile(r"(?:(https?)://)?([\w.-]{1,200}|\[[0-9a-f:]{2,45}\])(:\d{1,5})?", re.A | re.I)


def interface_addresses() -> list[str]:
    """This computer's IPv4 addresses, those of real and local networks first."""
    working = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        (bool(VIRTUAL.search(name)), ipaddress.ip_address(entry.address))
        for name, entries in psutil.net_if_addrs().items()
        for entry in entries
        if name in working and entry.family == socket.AF_INET
    ]
    usable = [(virtual, ip) for virtual, ip in found if not (ip.is_loopback or ip.is_link_local)]
    usable.sort(key=lambda each: (each[0], not each[1].is_private))
    return [str(ip) for _, ip in usable]


def likely_origins(origin: str, shared: bool, allowed_hosts: Sequence[str]) -> list[str]:
    """Scheme, host and port for the students' link, best first, given the teacher's own."""
    own = urlsplit(origin)
    if not shared or not (is_loopback(own.hostname or "") or own.hostname in ("0.0.0.0", "::")):
        return [origin]
    hosts = filter(ADDRESS.fullmatch, allowed_hosts or interface_addresses())
    return [typed_origin(host, origin) for host in hosts] or [origin]


def typed_origin(text: Any, origin: str) -> str:
    """An address that the teacher typed. A bare host takes the scheme and port of `origin`."""
    match = ADDRESS.fullmatch(text.strip().rstrip("/")) if isinstance(text, str) else None
    if not match:
        raise InputError("Type only the server's address, such as 192.168.1.20:8050.")
    scheme, host, port = match.groups("")
    if not scheme:
        own = urlsplit(origin)
        scheme, port = own.scheme, port or (f":{own.port}" if own.port else "")
    return f"{scheme.lower()}://{host}{port}"

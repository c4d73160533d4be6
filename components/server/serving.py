"""Run the dashboard under waitress."""

import errno
import logging
import socket
import sys
import webbrowser
from contextlib import suppress
from typing import Any

from flask import Flask
from waitress import create_server

from warmuplab.analysis.core.errors import InputError
from warmuplab.analysis.core.limits import limit
from warmuplab.components.server.site import Site

DEFAULT_PORT = 8050
SPARE_PORTS = 20
THREADS = 16  # some only wait for a simulating process
CONNECTIONS = 480  # six per browser for a large class; Windows can watch 512 sockets at most
FILES_PER_CONNECTION = 2  # its socket, and the file that a large request spills into
SPARE_FILES = 96  # for the data, the class's store and the simulating processes
ANSWER_IN_MEMORY = 64 << 20  # bytes; waitress spills more to a file, which a full disk refuses
PORT_TAKEN = (errno.EADDRINUSE, errno.EACCES)


def listen(host: str, port: int | None) -> socket.socket:
    """A socket on `port`; without one, on the first free port from the default."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    candidates = range(DEFAULT_PORT, DEFAULT_PORT + SPARE_PORTS) if port is None else [port]
    for candidate in candidates:
        try:
            return socket.create_server((host, candidate), family=family, backlog=1024)
        except OverflowError:
            raise InputError(f"A port is a number from 0 to 65535, not {port}.") from None
        except OSError as error:
            if error.errno not in PORT_TAKEN:
                cause = "it is not an address of this computer"
                raise InputError(f"Cannot listen on {host}: {cause}. Check --host.") from None
    raise InputError(
        f"Port {candidates[0]} is already in use, or not allowed. "
        "Close the program that holds it, or choose another with --port."
    )


def serve(server: Flask, site: Site, listener: socket.socket, page: str, browser: bool) -> None:
    """Print the address of `page`, and serve until Ctrl+C."""
    host, port = listener.getsockname()[:2]
    shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}{site.prefix}{page}"
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is normal
    waitress = create_server(
        server,
        sockets=[listener],
        threads=THREADS,
        max_request_body_size=limit("file_bytes"),
        outbuf_overflow=ANSWER_IN_MEMORY,
        clear_untrusted_proxy_headers=False,  # the guards must see that a proxy is in front
        **_connection_settings(),
    )
    print(f"Warmup Lab is running at {address}{site.owner_query}")
    if site.shared:
        print("That link makes a browser the owner: keep it to yourself.")
    print(f"Your work is kept in {site.folder.root}. Press Ctrl+C to stop.", flush=True)
    if browser:
        webbrowser.open(address + site.owner_query)
    waitress.run()


def _connection_settings() -> dict[str, Any]:
    """Accept no more connections than there are open files for; macOS allows 256 unless asked."""
    if sys.platform == "win32":
        return {"connection_limit": CONNECTIONS}
    import resource

    wanted = FILES_PER_CONNECTION * CONNECTIONS + SPARE_FILES
    allowed, most = (
        wanted if count == resource.RLIM_INFINITY else count
        for count in resource.getrlimit(resource.RLIMIT_NOFILE)
    )
    if allowed < wanted:
        with suppress(ValueError, OSError):
            ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, most), ceiling))
            allowed = min(wanted, most)
    connections = min(CONNECTIONS, max(THREADS, (allowed - SPARE_FILES) // FILES_PER_CONNECTION))
    # With few to go round, idle ones make way soon for those that wait.
    hurry = {"channel_timeout": 5, "cleanup_interval": 1} if connections < CONNECTIONS else {}
    # select() fails on a file numbered 1,024 or more.
    return {"connection_limit": connections, "asyncore_use_poll": True, **hurry}

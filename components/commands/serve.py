"""warmuplab serve: open the dashboard."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING

from warmuplab.components.commands.flags import Flags

if TYPE_CHECKING:
    from warmuplab.components.server.site import Site


def declare(flags: Flags) -> None:
    flags.value("files", "FILE", "output, a folder of runs, or a study", nargs="*", type=Path)
    flags.value("--host", None, "0.0.0.0 serves a class or a team", default="127.0.0.1")
    flags.value("--port", None, "default: 8050, or the next free one", type=int)
    flags.value("--data-dir", None, "where uploads and studies are kept", type=Path)
    flags.switch("--no-browser", "do not open a browser")
    proxied = "a name under which a reverse proxy offers this server"
    flags.repeated("--allowed-host", "NAME", proxied)
    flags.value("--url-prefix", "PATH", "serve under a path, as in /warmup/")
    expiry = "delete your own unsigned analyses after so many days unused; default: never"
    flags.value("--expire-own-work", "DAYS", expiry, type=_days)


def run(args: argparse.Namespace) -> int:
    from warmuplab.analysis.classroom import pools
    from warmuplab.app import build, configured_site
    from warmuplab.components.server.guards import is_loopback, others_logged_in
    from warmuplab.components.server.serving import listen, serve

    with listen(args.host, args.port) as listener:
        shared = not is_loopback(args.host)
        # Loopback is open to everyone on this computer, so with others here the owner needs a link.
        hosts = args.allowed_host or os.environ.get("WARMUPLAB_ALLOWED_HOSTS", "").split(",")
        if not (shared or any(hosts)) and others_logged_in():
            hosts = ["localhost"]
        site = configured_site(args.data_dir, hosts, args.url_prefix, shared=shared)
        site.folder.owner_unused_days = args.expire_own_work
        page = f"open/{_open(site, args.files)}" if args.files else ""
        serve(build(site).server, site, listener, page, browser=not args.no_browser)
    pools.stop()
    return 0


def _open(site: "Site", names: list[Path]) -> str:
    from warmuplab.analysis.core.errors import InputError
    from warmuplab.analysis.core.limits import enforce
    from warmuplab.analysis.reading.sources.files import expand_patterns
    from warmuplab.components.server.intake import copy_sources, open_sources

    paths = [path for name in expand_patterns(names) for path in _files_in(name)]
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        enforce("file_bytes", path.stat().st_size, path.name)
    site.folder.make_room(sum(path.stat().st_size for path in paths))
    workspace = site.folder.owner_workspace()
    analysis_id = workspace.create()
    copy_sources(workspace, analysis_id, paths)
    open_sources(workspace, analysis_id)
    return analysis_id


def _files_in(path: Path) -> list[Path]:
    return sorted(filter(os.path.isfile, path.rglob("[!.]*"))) if path.is_dir() else [path]


def _days(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 36_500:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 36500, not {text!r}")
    return int(text)

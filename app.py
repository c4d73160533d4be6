"""Builds the Dash app. `python app.py` serves it, and first installs what it needs."""

import os
import runpy
import sys
from collections.abc import Sequence
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # as a script, this file starts before any of these can be imported
    from dash import Dash
    from flask import Flask

    from warmuplab.components.server.site import Site

ROOT = Path(__file__).resolve().parent


def configured_site(
    data_dir: "str | Path | None" = None,
    allowed_hosts: "Sequence[str] | None" = None,
    url_prefix: "str | None" = None,
    *,
    shared: bool,
) -> "Site":
    from warmuplab.analysis.storage.folder import default_data_folder
    from warmuplab.components.server.site import Site

    return Site(
        Path(data_dir) if data_dir else default_data_folder(),
        shared=shared,
        allowed_hosts=allowed_hosts or os.environ.get("WARMUPLAB_ALLOWED_HOSTS", "").split(","),
        url_prefix=url_prefix or os.environ.get("WARMUPLAB_URL_PREFIX", "/"),
    )


def build(site: "Site") -> "Dash":
    from warmuplab.components.frame.shell import create_dash

    return create_dash(site, ROOT / "assets")


def create_server() -> "Flask":
    """The WSGI application. It cannot know who can reach it, so it always serves as shared."""
    site = configured_site(shared=True)
    print(f"The owner's link ends in {site.prefix}{site.owner_query}", file=sys.stderr)
    return build(site).server


def _run_as_script() -> int:
    # First, since everything else needs the right Python and the packages.
    bootstrap = runpy.run_path(str(ROOT / "components" / "server" / "bootstrap.py"))
    bootstrap["ensure_requirements"](ROOT)

    spec = spec_from_file_location("warmuplab", ROOT / "__init__.py")
    assert spec and spec.loader
    sys.modules["warmuplab"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["warmuplab"])

    from warmuplab.cli import main

    return main()


if __name__ == "__main__":
    try:
        sys.exit(_run_as_script())
    except KeyboardInterrupt:
        sys.exit(130)

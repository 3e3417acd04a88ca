"""Serve the app, a fresh one for each visitor."""

from __future__ import annotations

import errno
from collections.abc import Sequence
from typing import Any

import panel as pn

from gaitnb.errors import InputError
from gaitnb_widgets.pages import TITLES
from gaitnb_widgets.shell import App

_LARGEST_MESSAGE_BYTES = 300 * 2**20


def serve(address: str, port: int, prefix: str = "", origins: Sequence[str] = (), show: bool = True) -> None:
    """Run until interrupted. Besides ``origins``, only pages of the server itself may connect."""
    own = [f"{host}:{port}" for host in ("localhost", "127.0.0.1", address) if ":" not in host]
    try:
        pn.serve(
            _visit,
            address=address,
            port=port,
            prefix=prefix,
            websocket_origin=sorted({*own, *origins}),
            show=show,
            title="gaitnb",
            websocket_max_message_size=_LARGEST_MESSAGE_BYTES,
            session_token_expiration=1800,
        )
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be opened ({error.strerror})"
        raise InputError(f"Port {port} at {address} {cause}. Choose another with --port.") from error


def _visit() -> Any:
    query = {
        key: values[0].decode(errors="replace") for key, values in pn.state.session_args.items() if values
    }
    app = App(page=query["page"] if query.get("page") in TITLES else "home", query=query)
    pn.state.on_session_destroyed(lambda _: app._close())
    return app.__panel__()

# SPDX-License-Identifier: GPL-2.0-or-later
"""Sockets in another process's network namespace."""

import ctypes
import os
import socket
from concurrent.futures import ThreadPoolExecutor

CLONE_NEWNET = 0x40000000


def open_socket(pid: int, family: int, kind: int, protocol: int = 0) -> socket.socket:
    """A socket stays in the namespace where it was made, so a short-lived thread goes there."""

    def make() -> socket.socket:
        with open(f"/proc/{pid}/ns/net", "rb") as namespace:
            if ctypes.CDLL(None, use_errno=True).setns(namespace.fileno(), CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return socket.socket(family, kind, protocol)

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(make).result()

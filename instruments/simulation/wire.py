"""Serves one device on a loopback port, with faults of the link on demand."""

import contextlib
import socket
import socketserver
import threading
import time
from collections.abc import Callable

from instruments.simulation.devices.base import Device

LINK_FAULTS = ("silence", "late", "cut", "garbage", "drop")
_LONGEST_MESSAGE = 4096


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = True


def listen(converse: Callable[[socket.socket], None]) -> socketserver.TCPServer:
    class Handler(socketserver.BaseRequestHandler):
        def handle(self) -> None:
            self.request.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with contextlib.suppress(OSError):
                converse(self.request)

    server = _Server(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    return server


class Wire:
    def __init__(self, device: Device) -> None:
        self.device = device
        self.fault = ""
        self.faulty_replies = 0  # how many more replies the fault strikes
        self.late_s = 20.0  # real seconds
        self.server = listen(self._over_socket)

    @property
    def address(self) -> str:
        return f"TCPIP0::127.0.0.1::{self.server.server_address[1]}::SOCKET"

    def set_fault(self, fault: str, replies: int = 1) -> None:
        if fault not in LINK_FAULTS:
            raise KeyError(fault)
        self.fault = fault
        self.faulty_replies = replies

    def _over_socket(self, connection: socket.socket) -> None:
        self.converse(lambda: connection.recv(1024), connection.sendall)

    def converse(self, receive: Callable[[], bytes], send: Callable[[bytes], object]) -> None:
        """Answer messages until the other end, or a fault, ends the link."""
        pending = b""
        world = self.device.world
        while data := receive():
            messages, pending = self.device.split((pending + data)[-_LONGEST_MESSAGE:])
            for message in messages:
                with world.lock:
                    world.catch_up()
                    self.device.busy_s = 0
                    reply = self.device.answer(message)
                    busy_s = self.device.busy_s
                    fault = self.fault if reply and self.faulty_replies > 0 else ""
                    if fault:
                        self.faulty_replies -= 1
                if fault == "drop":
                    return
                time.sleep(self.late_s if fault == "late" else busy_s / world.speed)
                if reply := _spoiled(reply, fault):
                    send(reply)


def _spoiled(reply: bytes, fault: str) -> bytes:
    spoiled = {"silence": b"", "cut": reply[: len(reply) // 2], "garbage": b"\xff\xfe?#\x07\r\n"}
    return spoiled.get(fault, reply)

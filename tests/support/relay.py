"""A relay on loopback between a client and a test's server, which can lose messages or be cut."""

import socket
import threading
from collections import defaultdict
from contextlib import suppress

_BOLT_COMMIT = b"\x00\x02\xb0\x12\x00\x00"


class Relay:
    """`uri` leads to the server. `on_commit()` may return "lose request" or "lose reply"."""

    def __init__(self, server, on_commit=lambda: None):
        host, port = server.uri.removeprefix("bolt://").split(":")
        self._target, self._on_commit, self._sockets = (host, int(port)), on_commit, []
        self._sent, self._silenced = defaultdict(bytes), set()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def cut(self):
        """Break the open connections. New ones still get through."""
        _hang_up(*self._sockets)

    def silence(self, marker):
        """Pass on nothing more from the clients that have lately sent these bytes, and tell neither side."""
        self._silenced |= {client for client, sent in self._sent.items() if marker in sent}
        return len(self._silenced)

    def close(self):
        _hang_up(self._listener, *self._sockets)
        for each in (self._listener, *self._sockets):
            each.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _serve(self):
        with suppress(OSError):
            while True:
                client, server = self._listener.accept()[0], socket.create_connection(self._target)
                self._sockets += [client, server]
                muted = threading.Event()
                threading.Thread(target=self._requests, args=(client, server, muted), daemon=True).start()
                threading.Thread(target=self._replies, args=(server, client, muted), daemon=True).start()

    def _requests(self, client, server, muted):
        with suppress(OSError):
            while data := client.recv(1 << 16):
                if client in self._silenced:
                    continue
                self._sent[client] = self._sent[client][-1000:] + data
                fate = self._on_commit() if data == _BOLT_COMMIT else None
                if fate == "lose request":
                    break
                if fate == "lose reply":
                    muted.set()
                server.sendall(data)
        _hang_up(client, server)

    def _replies(self, server, client, muted):
        with suppress(OSError):
            while (data := server.recv(1 << 16)) and not muted.is_set():
                client.sendall(data)
        _hang_up(client, server)


def _hang_up(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)

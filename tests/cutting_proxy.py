"""A proxy on loopback in front of the tests' own server, which breaks a connection at a chosen point."""

import socket
import threading
import time
from contextlib import ExitStack, suppress
from urllib.parse import urlsplit

_COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's message, in its chunk
CUTS = ("before a commit", "after a commit", "during a slow commit", "after a request")


class CuttingProxy:
    def __init__(self, uri):
        self._target = urlsplit(uri)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self._lock = threading.Lock()
        self.cut(None)
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        _close(self._listener)

    def cut(self, where, *, passing=0, stay_down=False):
        """Let `passing` such points go by, and cut at the next. With `stay_down`, so is all until the next call."""
        with self._lock:
            self._where, self._passing, self._stay_down, self.has_cut = where, passing, stay_down, False

    def _is_due(self, block):
        with self._lock:
            if self._where is None or self.has_cut or ("commit" in self._where and not block.endswith(_COMMIT)):
                return None
            self._passing -= 1
            self.has_cut = self._passing < 0
            return self._where if self.has_cut else None

    def _accept(self):
        with suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=[self._listener.accept()[0]], daemon=True).start()

    def _serve(self, client):
        with suppress(OSError), client, ExitStack() as stack:
            server = socket.create_connection((self._target.hostname, self._target.port))
            # Also when a killed client resets its end. A mere close sends nothing while another thread reads.
            stack.callback(_close, server)
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            replies = threading.Thread(target=_pass_on, args=(server, client), daemon=True)
            replies.start()
            while (block := client.recv(1 << 16)) and not (self.has_cut and self._stay_down):
                if where := self._is_due(block):
                    _close(client)
                    if where != "before a commit":
                        time.sleep(0.5 * (where == "during a slow commit"))
                        server.sendall(block)
                        replies.join(10)  # it ends when the reply cannot be passed on
                    break
                server.sendall(block)


def _pass_on(server, client):
    with suppress(OSError):
        while block := server.recv(1 << 16):
            client.sendall(block)
    _close(client)


def _close(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()

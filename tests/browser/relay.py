"""A TCP relay on loopback, whose connections a test can cut."""

import contextlib
import socket
import threading
from urllib.parse import urlsplit


class Relay:
    """Passes connections on to the server at `url`. Its own address for that is `self.url`."""

    def __init__(self, url):
        self._target = "127.0.0.1", urlsplit(url).port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self._passing = True
        self.swallowed = 0
        self.server_url = url
        self.url = url.replace(f":{self._target[1]}", f":{self._listener.getsockname()[1]}", 1)
        threading.Thread(target=self._accept, daemon=True).start()

    def go_silent(self):
        """Swallow all that is sent, as a network does that has gone without notice."""
        self.swallowed, self._passing = 0, False

    def cut(self):
        """Close every connection, and refuse new ones."""
        self._passing = False
        while self._sockets:
            _close(self._sockets.pop())

    def restore(self):
        """Let new connections through. The old ones have lost data, and so are closed."""
        self.cut()
        self._passing = True

    def close(self):
        self.cut()
        _close(self._listener)

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if not self._passing:
                    _close(near)
                    continue
                far = socket.create_connection(self._target)
                self._sockets += [near, far]
                for ends in (near, far), (far, near):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if self._passing:
                    sink.sendall(data)
                else:
                    self.swallowed += len(data)
        _close(sink)


def _close(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()

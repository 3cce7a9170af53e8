"""A buyer's webhook on loopback, which checks each event with the standard's own library."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

from tests.support.processes import wait_until


class Listener:
    """Answers with `statuses` in turn, and then with `status`. It stalls while `gate` is shut."""

    def __init__(self):
        self.requests, self.statuses, self.status = [], [], 204
        self.gate = threading.Event()
        self.gate.set()
        listener = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status = listener.statuses.pop(0) if listener.statuses else listener.status
                listener.requests.append((self.path, dict(self.headers), body, status))
                listener.gate.wait()
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None  # A sender may hang up.
        self.url = f"http://127.0.0.1:{self._server.server_port}/hook"
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()

    def accepted(self, secret, count):
        """The events that got a 2xx, once there are so many."""

        def events():
            taken = [request for request in self.requests if request[3] < 300]
            return [Webhook(secret).verify(body, headers) for _, headers, body, _ in taken]

        wait_until(lambda: len(events()) >= count, f"{count} events")
        return events()

    def close(self):
        self.gate.set()
        self._server.shutdown()
        self._server.server_close()

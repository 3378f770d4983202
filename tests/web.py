"""A web server on loopback, and the guard that keeps the tests from any other."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def refuse_other_hosts(event, arguments):
    """An audit hook. Python raises this event before each request, redirected ones too."""
    if event == "urllib.Request" and urlsplit(arguments[0]).hostname not in (None, "127.0.0.1"):
        raise AssertionError(f"a test asked for {arguments[0]}")


class Server(ThreadingHTTPServer):
    """`files` maps a path to an answer, or to a list of answers to give in turn.

    An answer is bytes, a status, or a function of the handler.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files = {}
        self.asked = []
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def handle_error(self, *_):
        """A client that refuses a download hangs up in the middle of it."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answer = self.server.files.get(self.path, 404)
        if isinstance(answer, list):
            answer = answer.pop(0)
        if isinstance(answer, int):
            self.send_error(answer)
        elif isinstance(answer, bytes):
            self.reply(answer, {"Content-Length": len(answer)})
        else:
            answer(self)

    def reply(self, body, headers, status=200):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


def redirect(target):
    return lambda handler: handler.reply(b"", {"Location": target}, 302)


def cut_short(data):
    return lambda handler: handler.reply(data[:-3], {"Content-Length": len(data)})

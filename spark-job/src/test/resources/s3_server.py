"""moto's S3 on loopback, with the bucket "lake". It refuses every change after so many.

It prints its port. Each line of input is then the changes to allow, and it answers with those that
were left, which is negative if it has refused any.
"""

import logging
import sys
import threading

from moto.server import create_backend_app
from werkzeug.serving import make_server
from werkzeug.test import Client
from werkzeug.wrappers import Request, Response

s3 = create_backend_app("s3")
steps_left = sys.maxsize


def serve(environment, start_response):
    global steps_left
    if environment["REQUEST_METHOD"] not in ("GET", "HEAD"):
        steps_left -= 1
        if steps_left < 0:
            Request(environment).get_data()
            refusal = Response("<Error><Code>AccessDenied</Code></Error>", 403)
            return refusal(environment, start_response)
    return s3(environment, start_response)


logging.getLogger("werkzeug").setLevel(logging.ERROR)
Client(s3).put("/lake")
server = make_server("127.0.0.1", 0, serve, threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.port, flush=True)
for line in sys.stdin:
    left, steps_left = steps_left, int(line)
    print(max(-1, min(left, 1)), flush=True)

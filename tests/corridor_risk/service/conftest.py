import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.corridor_risk.service.running import STUDY, Server, X, Y, collection, square, tiny

NAME = "Åmål </title><script>document.title='ran'</script><img src=x> {{7*7}}"


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("service"), "--upload-mb", 2) as running:
        yield running


@pytest.fixture(scope="session")
def study(server):
    """The id of a finished run with a plan and receptors, and markup for a name."""
    text = STUDY.replace("Tiny", NAME)
    text += '[plan]\npath = "plan.geojson"\n[receptors]\npath = "data/skolgård.geojson"\n'
    text += '[[population]]\npath = "people.geojson"\n'
    files = {
        "plan.geojson": collection(square(60, name="Own", land_use="homes", day=5, night=10)),
        "people.geojson": collection(square(30, day=40, night=40)),
        "data/skolgård.geojson": collection(
            ("Point", [X, Y + 40], {"name": "School", 'say "hi"': True, "floors": 2}),
            ("Point", [X + 200, Y - 70], {"name": "Barn", 'say "hi"': False, "floors": 1}),
        ),
    }
    return server.succeed(tiny(text, **files))


@pytest.fixture
def listener():
    """A loopback server that notes whatever asks it."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            asked.append(self.client_address)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.05,), daemon=True).start()
        listening.asked, listening.url = asked, f"http://127.0.0.1:{listening.server_port}"
        yield listening
        listening.shutdown()

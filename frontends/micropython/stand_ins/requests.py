"""The module `requests`. Every request gets status 200, and the script's `reply`."""
import io
import json
from typing import Any

from .socket import fetch


class Response:
    status_code = 200
    reason = b"OK"
    encoding = "utf-8"

    def __init__(self, content: bytes) -> None:
        self.content = content
        self.raw = io.BytesIO(content)
        self.headers: dict[str, str] = {}

    @property
    def text(self) -> str:
        return self.content.decode()

    def json(self) -> Any:
        return json.loads(self.content)

    def close(self) -> None:
        pass


def get(url: str, *ignored: Any, **more_ignored: Any) -> Response:
    return Response(fetch(url))


post = put = patch = delete = head = get


def request(method: str, url: str, *ignored: Any, **more_ignored: Any) -> Response:
    return get(url)

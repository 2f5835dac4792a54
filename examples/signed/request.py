#!/usr/bin/env python3
"""Makes one signed request with botocore, and prints the answer. Copy `call` into your own app.

    request.py POST /v1/usage '{"events": [...]}'
    request.py GET /v1/usage/summary 'customer=Müller & Co'

It needs STALLKEEPER_URL, which is the stack's ApiUrl. Credentials come from the usual AWS chain.
"""

from __future__ import annotations

import json
import os
import sys
from typing import Any
from urllib.parse import quote, urlencode

from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.exceptions import BotoCoreError
from botocore.httpsession import URLLib3Session
from botocore.session import Session

aws = Session()
http = URLLib3Session(timeout=35)


class ApiError(Exception):
    """The deployment or its gateway refused the request."""


def call(method: str, path: str, query: dict[str, str] | None = None, body: Any = None) -> Any:
    """Gives the answer's JSON. Write an id in `path` as `quote(id, safe="")`."""
    url = os.environ["STALLKEEPER_URL"].rstrip("/") + path
    if query:
        # By default a space becomes +, which AWS signs differently.
        url += "?" + urlencode(query, quote_via=quote)
    if body is None:
        request = AWSRequest(method, url)
    else:
        request = AWSRequest(method, url, {"content-type": "application/json"}, json.dumps(body))
    SigV4Auth(aws.get_credentials(), "execute-api", "us-east-1").add_auth(request)
    response = http.send(request.prepare())
    if response.status_code >= 300:
        raise ApiError(f"{response.status_code}: {response.text}")
    return json.loads(response.text)


def main(method: str, path: str, *rest: str) -> Any:
    if method == "GET":
        if not all("=" in pair for pair in rest):
            raise ValueError("Give the query as NAME=VALUE pairs.")
        return call(method, path, query=dict(pair.split("=", 1) for pair in rest))
    return call(method, path, body=json.loads(rest[0]) if rest else {})


if __name__ == "__main__":
    if len(sys.argv) < 3 or "STALLKEEPER_URL" not in os.environ:
        sys.exit(__doc__)
    try:
        print(json.dumps(main(*sys.argv[1:])))
    except (ApiError, BotoCoreError, ValueError) as error:
        sys.exit(str(error))

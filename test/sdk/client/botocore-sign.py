"""Prints botocore's signature of each request on standard input, for the time in its x-amz-date header."""

import json
import sys
from urllib.parse import parse_qsl

from botocore.auth import SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials


def signature_of(method: str, url: str, headers: dict, body: str = "") -> str:
    auth = SigV4Auth(Credentials("SELLERKEY", "secret"), "execute-api", "us-east-1")
    # Given as values, the query is encoded by botocore. In the URL it would be signed as it is written.
    address, _, query = url.partition("?")
    request = AWSRequest(method, address, headers, body.encode(), dict(parse_qsl(query)))
    request.context["timestamp"] = headers["x-amz-date"]
    return auth.signature(auth.string_to_sign(request, auth.canonical_request(request)), request)


print(json.dumps([signature_of(**request) for request in json.load(sys.stdin)]))

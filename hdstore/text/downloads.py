"""Bytes from a web server: whole, bounded in size and, where a hash is known, checked."""

import hashlib
import io
import re
import ssl
import string
import time
from http import HTTPStatus
from http.client import HTTPException, HTTPResponse, InvalidURL
from typing import Any
from urllib.error import HTTPError
from urllib.parse import quote, urlsplit, urlunsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from hdstore import limits
from hdstore.errors import InputError
from hdstore.progress import SILENT, Reporter
from hdstore.text.files import chunks_of
from hdstore.text.tables import printable

WAITS = (0.5, 2.0, 5.0)  # seconds before each further try
TIMEOUT = 30.0  # seconds of silence

_WEB_PAGE = re.compile(rb"\s*<(!doctype html|html)\b", re.IGNORECASE)


class NotFoundError(InputError):
    """The server has no such file."""


class _TransientError(Exception):
    """A failure that another try may not meet."""


def download(
    url: str, reporter: Reporter = SILENT, *, sha256: str | None = None, limit: int | None = None
) -> bytes:
    """The file at an http or https URL, through any proxy that the environment names."""
    waits = iter(WAITS)
    while True:
        try:
            data = _get(url, limit or limits.MAX_FILE_BYTES, reporter)
            if sha256 is not None and hashlib.sha256(data).hexdigest() != sha256:
                raise _TransientError("what came does not have the published file's SHA-256")
        except _TransientError as failure:
            if (wait := next(waits, None)) is None:
                problem = f"cannot be downloaded ({printable(str(failure))})"
                remedy = "check the connection, and HTTPS_PROXY if you use a proxy"
                raise InputError(f"{problem}; {remedy}", url) from None
            time.sleep(wait)
        else:
            if _WEB_PAGE.match(data):
                raise InputError("this is a web page; give the address of the file itself", url)
            return data


def _get(url: str, limit: int, reporter: Reporter) -> bytes:
    try:
        request = Request(_encoded(url), headers={"User-Agent": "hdstore"})
        with build_opener(_Redirects).open(request, timeout=TIMEOUT) as response:
            return _read(response, url, limit, reporter)
    except HTTPError as error:
        error.close()
        answer = f"the server answers {error.code} {printable(str(error.reason))}"
        if error.code >= 500 or error.code in (
            HTTPStatus.REQUEST_TIMEOUT,
            HTTPStatus.TOO_MANY_REQUESTS,
        ):
            raise _TransientError(answer) from None
        refusal = NotFoundError if error.code == HTTPStatus.NOT_FOUND else InputError
        raise refusal(f"{answer}; check the address", url) from None
    except (InvalidURL, ValueError) as error:
        raise InputError(f"this is no URL ({error}); check the address", url) from None
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, ssl.SSLCertVerificationError):
            problem = f"the server's certificate is not trusted ({cause.verify_message})"
            remedy = "if a proxy signs it, name the proxy's certificate in SSL_CERT_FILE"
            raise InputError(f"{problem}; {remedy}", url) from None
        raise _TransientError(getattr(cause, "strerror", None) or cause) from None


def _encoded(url: str) -> str:
    """With spaces and letters beyond ASCII escaped, as a browser sends them."""
    parts = urlsplit(url)
    if not parts.hostname or parts.port == 0:
        raise ValueError("it names no server")
    if parts.username is not None:
        problem = "a name and password cannot be sent; download the file, and load that"
        raise InputError(problem, url.replace(parts.netloc, parts.netloc.rpartition("@")[2]))
    path, query = (quote(part, safe=string.punctuation) for part in (parts.path, parts.query))
    return urlunsplit((parts.scheme, parts.netloc, path, query, ""))


def _read(response: HTTPResponse, url: str, limit: int, reporter: Reporter) -> bytes:
    promised = response.length
    received = io.BytesIO()
    for chunk in chunks_of(response):
        received.write(chunk)
        if max(received.tell(), promised or 0) > limit:
            problem = f"the download is over the limit of {limit / 2**20:,.0f} MB"
            raise InputError(f"{problem}; check the address", url)
        reporter.progress("Downloading", received.tell(), promised)
    if promised is not None and received.tell() < promised:
        raise _TransientError(f"cut short after {received.tell():,} of {promised:,} bytes")
    reporter.progress("Downloading", 1, 1)
    return received.getvalue()


class _Redirects(HTTPRedirectHandler):
    """Follows no redirect to another protocol, or from https to http."""

    def redirect_request(self, request: Request, *arguments: Any) -> Request | None:
        response, *_, target = arguments
        if urlsplit(target).scheme not in ("https", request.type):
            response.close()
            problem = f"it leads to {printable(target)}, which is less safe"
            raise InputError(f"{problem}; download the file, and load that", request.full_url)
        return super().redirect_request(request, *arguments)

"""Reaches folders that are named by an fsspec URL, such as `s3://bucket/plant`.

Credentials come from the environment, as each store's own library finds them. What those libraries
say in an error may quote a key or a signed address, so only the kind of failure is passed on.
"""

import logging
import os
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, TypeVar

from yardplan.errors import YardplanError

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

Result = TypeVar("Result")

_EXTRAS = {"s3": "s3", "s3a": "s3", "gs": "gcs", "gcs": "gcs", "az": "azure", "abfs": "azure"}
_EXTRAS |= {"abfss": "azure", "sftp": "sftp", "ssh": "sftp"}
_SFTP = {"sftp", "ssh"}


class StoreError(YardplanError):
    """A folder at a URL cannot be read or written."""


class StoreUnreachableError(StoreError, ConnectionError):
    """Worth trying again."""


class StoreRefusedError(StoreError):
    """The credentials were not accepted. Trying again and again may get the account locked."""


class LoginError(Exception):
    """No session was opened. The message is the cause, as a clause that holds no secret."""


def is_url(location: str) -> bool:
    """True for `s3://bucket`, and false for a path, also one with a Windows drive."""
    return bool(re.match(r"[A-Za-z][\w+.-]+(::\w+)*://", location))


def holds_secret(url: str) -> bool:
    """True for a URL with a password or a signed query, which must not be shown."""
    return bool(re.search(r"://[^@]*:.*@|\?", url))


def in_store(url: str, failure: str, work: "Callable[[AbstractFileSystem, str], Result]") -> Result:
    """Call `work` with the URL's file system and the folder's path in it.

    `failure` begins the message of any `StoreError`.
    """
    try:
        with _without_logged_tracebacks(), _opened(url) as (store, folder):
            return work(store, folder.rstrip("/"))
    except YardplanError:
        raise
    except Exception as error:
        # The stores' libraries share no base class for their errors.
        kind, cause = _failure(error, url.partition("://")[0])
    # Raised here, so that the library's own error is not attached to it.
    raise kind(f"{failure}: {cause}.")


@contextmanager
def _opened(url: str) -> "Iterator[tuple[AbstractFileSystem, str]]":
    from fsspec import get_filesystem_class
    from fsspec.core import url_to_fs

    protocol = url.partition("://")[0]
    if "::" in url and _SFTP & {part.partition("://")[0] for part in url.split("::")}:
        raise LoginError("an SFTP address cannot be chained to another with ::")
    try:
        get_filesystem_class(protocol.rpartition("::")[2])
    except ValueError:
        raise LoginError(f"fsspec does not know addresses of the form {protocol}://") from None
    if protocol in _SFTP:
        from yardplan.object_stores.sftp import SftpStore

        with closing(SftpStore(**SftpStore._get_kwargs_from_urls(url))) as store:
            yield store, SftpStore._strip_protocol(url)
    elif _EXTRAS.get(protocol) == "azure":
        # adlfs never lets an instance go, so a new one for each listing would use up the sockets.
        store, folder = url_to_fs(url)
        store.invalidate_cache()
        yield store, folder
    else:
        # A cached instance would keep old listings, and a connection that has since dropped.
        # These stores close their connections when they are let go.
        yield url_to_fs(url, skip_instance_cache=True)


@contextmanager
def _without_logged_tracebacks() -> Iterator[None]:
    """gcsfs logs each error that it also raises."""

    def is_kept(record: logging.LogRecord) -> bool:
        return not record.exc_info

    logger = logging.getLogger("gcsfs")
    logger.addFilter(is_kept)
    try:
        yield
    finally:
        logger.removeFilter(is_kept)


def is_refusal(error: BaseException) -> bool:
    """Whether the store answered that we may not do this."""
    status = getattr(error, "status_code", None) or getattr(error, "code", None)
    return (
        isinstance(error, PermissionError)
        or status in (401, 403)
        or bool(re.search("Credential|Authentication", type(error).__name__))
        # gcsfs gives no status.
        or str(error).startswith("Forbidden")
    )


def _failure(error: Exception, protocol: str) -> tuple[type[StoreError], str]:
    name = type(error).__name__
    if isinstance(error, LoginError):
        return StoreRefusedError, str(error)
    if isinstance(error, ImportError):
        wanted = f"yardplan[{_EXTRAS[protocol]}]" if protocol in _EXTRAS else "fsspec's package"
        return StoreError, f"install {wanted} for {protocol}:// addresses"
    if isinstance(error, FileNotFoundError) or name == "ResourceNotFoundError":
        return StoreError, "the bucket, the folder or a file in it does not exist"
    if isinstance(error, NotADirectoryError):
        return StoreError, "it is a file, not a folder"
    if is_refusal(error):
        cause = "access was refused. Check the credentials in the environment, and their rights"
        return StoreRefusedError, cause
    if isinstance(error, UnicodeDecodeError):
        return StoreError, "the name of a file in it is not UTF-8. Rename that file"
    if "Timeout" in name:
        return StoreUnreachableError, "the store did not answer in time"
    if isinstance(error, socket.gaierror) or re.search(
        "Connect|ServiceRequest|SSHException|EOF", name
    ):
        return StoreUnreachableError, "the store cannot be reached"
    if isinstance(error, ValueError | TypeError):
        cause = f"the address, or an option or credential in the environment, is not valid ({name})"
        return StoreError, cause
    code = error.errno if isinstance(error, OSError) else None
    return StoreUnreachableError, f"the transfer failed ({os.strerror(code) if code else name})"

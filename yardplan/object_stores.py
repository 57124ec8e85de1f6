"""Reaches folders that are named by an fsspec URL, such as `s3://bucket/plant`.

Credentials come from the environment, as each store's own library finds them. What those libraries
say in an error may quote a key or a signed address, so only the kind of failure is passed on.
"""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, TypeVar

from yardplan.errors import YardplanError

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

Result = TypeVar("Result")

_EXTRAS = {"s3": "s3", "s3a": "s3", "gs": "gcs", "gcs": "gcs", "az": "azure", "abfs": "azure"}
_EXTRAS |= {"abfss": "azure", "sftp": "sftp", "ssh": "sftp"}


class StoreError(YardplanError):
    """A folder at a URL cannot be read or written."""


class StoreUnreachableError(StoreError, ConnectionError):
    """Worth trying again."""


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
    from fsspec.core import url_to_fs

    kind = StoreError
    protocol = url.partition("://")[0]
    try:
        try:
            # A cached instance would keep old listings, and a connection that has since dropped.
            store, folder = url_to_fs(url, skip_instance_cache=True, use_listings_cache=False)
        except ValueError:
            cause = f"fsspec does not know addresses of the form {protocol}://"
        else:
            return work(store, folder.rstrip("/"))
    except YardplanError:
        raise
    except ImportError:
        wanted = f"yardplan[{_EXTRAS[protocol]}]" if protocol in _EXTRAS else "fsspec's package"
        cause = f"install {wanted} for {protocol}:// addresses"
    except Exception as error:
        # The stores' libraries share no base class for their errors.
        name = type(error).__name__
        if isinstance(error, FileNotFoundError):
            cause = "the bucket, the folder or a file in it does not exist"
        elif isinstance(error, PermissionError) or re.search("Credential|Authentication", name):
            cause = "access was refused. Check the credentials in the environment, and their rights"
        elif re.search("Connect|Timeout", name):
            kind, cause = StoreUnreachableError, "the store cannot be reached"
        else:
            kind, cause = StoreUnreachableError, f"the transfer failed ({name})"
    # Raised here, so that the library's own error is not attached to it.
    raise kind(f"{failure}: {cause}.")

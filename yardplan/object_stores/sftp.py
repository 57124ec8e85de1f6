"""fsspec's SFTP file system, with the server's key checked, time limits, and a way to close it."""

import logging
import os
import stat
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import paramiko
from fsspec.implementations.sftp import SFTPFileSystem

from yardplan.object_stores import LoginError

_TIMEOUT_SECONDS = 30
_KNOWN_HOSTS = ("/etc/ssh/ssh_known_hosts", "~/.ssh/known_hosts")
# paramiko logs a traceback for each failure that it also raises.
_SILENT = logging.getLogger(__name__)
_SILENT.setLevel(logging.CRITICAL + 1)


class _RefuseUnknownHost(paramiko.MissingHostKeyPolicy):
    def missing_host_key(self, *_: object) -> None:
        raise LoginError(
            "the server's host key is not known. Add it to ~/.ssh/known_hosts, or to the file that "
            "FSSPEC_SFTP_KNOWN_HOSTS names"
        )


class SftpStore(SFTPFileSystem):  # type: ignore[misc]
    """fsspec's own accepts any server, which would then get the password and supply the inputs."""

    cachable = False

    def _connect(self) -> None:
        options = dict(self.ssh_kwargs)
        seconds = float(options.pop("timeout", _TIMEOUT_SECONDS))
        for name in ("password", "passphrase"):
            # fsspec reads a variable as JSON where it can, and makes a number of 123456.
            if secret := os.environ.get(f"FSSPEC_SFTP_{name.upper()}"):
                options[name] = secret
        self.client = paramiko.SSHClient()
        self.client.set_log_channel(_SILENT.name)
        self.client.set_missing_host_key_policy(_RefuseUnknownHost())
        _load_host_keys(self.client.get_host_keys(), options.pop("known_hosts", None))
        # Some steps of a login have no time limit of their own.
        limit = threading.Timer(seconds, self.close)
        limit.start()
        try:
            self._log_in(options | {"timeout": seconds})
        except BaseException:
            self.close()
            if limit.finished.is_set():
                raise TimeoutError from None
            raise
        finally:
            limit.cancel()
        self.ftp.sock.settimeout(seconds)

    def _log_in(self, options: dict[str, Any]) -> None:
        try:
            self.client.connect(self.host, **options)
        except paramiko.BadHostKeyException:
            raise LoginError(
                "the server's host key is not the one in known_hosts. Ask the server's "
                "administrator whether it has changed"
            ) from None
        except (paramiko.SSHException, ValueError, FileNotFoundError, PermissionError):
            # paramiko tries a key as each type, and raises only what the last attempt gave.
            transport = self.client.get_transport()
            if not (transport and transport.is_active() and transport.initial_kex_done):
                raise
            raise LoginError(
                "the login failed. Check the user name, and FSSPEC_SFTP_PASSWORD, or the file in "
                "FSSPEC_SFTP_KEY_FILENAME and its FSSPEC_SFTP_PASSPHRASE"
            ) from None
        self.ftp = self.client.open_sftp()

    def close(self) -> None:
        self.client.close()

    def ls(self, path: str, detail: bool = False) -> list[Any]:
        entries = self.ftp.listdir_attr(path or "/")
        if not entries:
            # OpenSSH lists a folder that may be read but not entered as empty.
            with suppress(FileNotFoundError):
                self.ftp.stat(f"{path}/.")
        found = [_facts(f"{path.rstrip('/')}/{entry.filename}", entry) for entry in entries]
        return found if detail else [facts["name"] for facts in found]

    def info(self, path: str) -> dict[str, Any]:
        return _facts(path, self.ftp.stat(path or "/"))

    def mv(self, old: str, new: str) -> None:
        try:
            self.ftp.posix_rename(old, new)
        except (TimeoutError, FileNotFoundError):
            raise
        except OSError:
            # That is OpenSSH's extension. The protocol's own rename replaces no file.
            aside = f"{old}.old"
            with suppress(FileNotFoundError):
                self.ftp.remove(aside)
            with suppress(FileNotFoundError):
                self.ftp.rename(new, aside)
            self.ftp.rename(old, new)
            with suppress(FileNotFoundError):
                self.ftp.remove(aside)


def _load_host_keys(keys: paramiko.HostKeys, named: str | None) -> None:
    for name in [named] if named else _KNOWN_HOSTS:
        try:
            lines = Path(name).expanduser().read_text("utf-8", "replace").splitlines()
        except (OSError, RuntimeError):
            if named:
                raise LoginError("the file in FSSPEC_SFTP_KNOWN_HOSTS cannot be read") from None
            continue
        for line in lines:
            # Line by line, since paramiko gives up a whole file at one such as @cert-authority.
            with suppress(paramiko.SSHException, paramiko.hostkeys.InvalidHostKey, ValueError):
                entry = paramiko.hostkeys.HostKeyEntry.from_line(" ".join(line.split()))
                if entry and not line.lstrip().startswith("#"):
                    for host in entry.hostnames:
                        keys.add(host, entry.key.get_name(), entry.key)


def _facts(path: str, entry: paramiko.SFTPAttributes) -> dict[str, Any]:
    kinds = {0: "file", stat.S_IFREG: "file", stat.S_IFDIR: "directory", stat.S_IFLNK: "link"}
    return {
        "name": path,
        "type": kinds.get(stat.S_IFMT(entry.st_mode or 0), "other"),
        "size": entry.st_size,
        "mtime": entry.st_mtime,
        "rights": (entry.st_mode, entry.st_uid, entry.st_gid),
    }

"""The child process behind `LocalServer`: prints its port, then serves Prefect's API on it.

Its arguments are `whole`, or `api` for no scheduler and no UI, and then the ports to try.
"""

import gc
import os
import socket
import sys
import threading

from yardplan.imports import importing_quickly


def _end_with_parent() -> None:
    # The pipe closes however the parent ends, so a killed run leaves no server behind.
    while os.read(sys.stdin.fileno(), 1):
        pass
    os._exit(0)


def _listen(ports: list[int]) -> socket.socket:
    for port in ports:
        try:
            return socket.create_server(("127.0.0.1", port))
        except OSError:
            continue
    sys.exit(f"Port {ports[-1]} is in use.")


def main() -> None:
    kind, *ports = sys.argv[1:]
    threading.Thread(target=_end_with_parent, daemon=True).start()
    listener = _listen([int(port) for port in ports])
    port = listener.getsockname()[1]
    print(port, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    os.environ["PREFECT_SERVER_API_HOST"] = "127.0.0.1"
    os.environ["PREFECT_SERVER_API_PORT"] = str(port)

    with importing_quickly():
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=kind == "api", final=True)
        gc.freeze()
    uvicorn.Server(uvicorn.Config(app, log_level="error", lifespan="on")).run([listener])


if __name__ == "__main__":
    main()

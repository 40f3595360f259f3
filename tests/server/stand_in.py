"""A program that starts in Neo4j's place, in a hundredth of the time. It runs in the server's folder.

Its log lines are cut from those that Neo4j wrote in the same cases. They are the same in each of `RECORDED_FROM`.
"""

import re
import socket
import sys
from contextlib import suppress
from pathlib import Path

RECORDED_FROM = {"5.26.30", "2026.08.1"}

STARTED = "09:21:50.138+0000 INFO  Started."
PORT_TAKEN = """\
09:21:56.166+0000 ERROR Failed to start Neo4j on 127.0.0.1:7474.
Caused by: org.neo4j.configuration.helpers.PortBindException: An error occurred while trying to bind to the socket
Caused by: io.netty.channel.unix.Errors$NativeIoException: bind(..) failed with error(-98): Address already in use
09:21:56.168+0000 INFO  Stopped."""
OPENING = "INFO  [o.n.d.d.DatabaseLifecycles] Starting 'DatabaseId{3f87abaa[neo4j]}'.\n"
NOT_OPENED = "ERROR [o.n.d.d.DatabaseLifecycles] Failed to start DatabaseId{3f87abaa[neo4j]}\n"


def main():
    Path("data/databases/system").mkdir(parents=True, exist_ok=True)
    with Path("logs/debug.log").open("a") as debug:
        debug.write(OPENING + (NOT_OPENED if Path("data/damaged").exists() else ""))
    host, port = re.search(r"bolt\.listen_address=(.*):(\d+)", Path("conf/neo4j.conf").read_text()).groups()
    try:
        listener = socket.create_server((host, int(port)))
    except OSError:
        sys.exit(PORT_TAKEN)
    print(STARTED, flush=True)
    while True:
        with listener.accept()[0] as client, suppress(OSError):
            client.recv(20)
            client.sendall(bytes([0, 0, 8, 5]))  # Bolt 5.8


if __name__ == "__main__":
    main()

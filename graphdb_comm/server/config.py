"""The text of neo4j.conf, and the options of the JVM."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping

from graphdb_comm.errors import InputError
from graphdb_comm.server.releases import Release

HOST = "127.0.0.1"

_MB = 1 << 20
_HEAP_MAX = "server.memory.heap.max_size"
_HEAP_INITIAL = "server.memory.heap.initial_size"
_JVM_OPTIONS = "server.jvm.additional"
_BOLT_ADDRESSES = ("server.bolt.listen_address", "server.bolt.advertised_address")
_PRIVACY = {
    "server.default_listen_address": HOST,
    "server.bolt.enabled": "true",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
    "dbms.security.auth_enabled": "true",
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
}
_OPENED_PACKAGES = ("java.io", "java.lang", "java.nio", "java.util.concurrent", "sun.nio.ch")


def check_settings(settings: Mapping[str, str], release: Release) -> None:
    for name in settings:
        if not re.fullmatch(r"[\w.-]+", name, re.ASCII):
            raise InputError(f"{name!r} is not the name of a Neo4j setting. Write one as db.memory.transaction.max=1g.")
        if name in (*_BOLT_ADDRESSES, *_PRIVACY, *release.settings):
            raise InputError(
                f"The local server sets {name} itself. "
                "Remove the setting, or run a Neo4j of your own and name it in NEO4J_URI."
            )


def all_settings(release: Release, extra: Mapping[str, str], port: int, memory: int) -> dict[str, str]:
    # A quarter each for heap and page cache leaves half to the algorithms' arrays and the system.
    # Work comes in batches, so more than 8 GB of heap gains nothing.
    quarter = memory // 4 // _MB
    return {
        _HEAP_MAX: f"{min(max(quarter, 384), 8192)}m",
        "server.memory.pagecache.size": f"{max(quarter, 64)}m",
        "server.directories.import": "import",  # without it, LOAD CSV reads any file of the user's
        # Old transaction logs serve only backups and clusters, and would take gigabytes.
        "db.tx_log.rotation.retention_policy": "keep_none",
        "db.tx_log.preallocate": "false",
        **release.defaults,
        **extra,
        **_PRIVACY,
        **release.settings,
        **dict.fromkeys(_BOLT_ADDRESSES, f"{HOST}:{port}"),
    }


def conf_text(settings: Mapping[str, str]) -> str:
    lines = "".join(f"{name}={_escape(value)}\n" for name, value in settings.items())
    return f"# Written anew at every start. Put your own lines in settings.conf, two folders up.\n{lines}"


def _escape(value: str) -> str:
    """In a Java properties file, only printable ASCII other than the backslash stands for itself."""
    return re.sub(
        r"[^ -\[\]-~]", lambda match: "\\u" + match[0].encode("utf-16-be").hex(" ", 2).replace(" ", "\\u"), value
    )


def jvm_options(settings: Mapping[str, str]) -> list[str]:
    """Neo4j leaves its heap and JVM settings to whatever launches it."""
    additional = shlex.split(settings.get(_JVM_OPTIONS, ""))
    own_collector = any(re.fullmatch(r"-XX:\+Use\w+GC", option) for option in additional)
    initial = settings.get(_HEAP_INITIAL)
    return [
        f"-Xmx{_jvm_size(settings[_HEAP_MAX])}",
        f"-Xms{_jvm_size(initial)}" if initial else "-XX:InitialRAMPercentage=8",  # the JVM caps this at -Xmx
        *([] if own_collector else ["-XX:+UseParallelGC"]),  # batch work wants throughput, not short pauses
        "-XX:MetaspaceSize=256m",  # spares the full collections that loading the classes would set off
        "-XX:+UnlockExperimentalVMOptions",
        "-XX:+TrustFinalNonStaticFields",
        "-XX:+DisableExplicitGC",
        "-Djdk.nio.maxCachedBufferSize=1024",
        "-Dio.netty.tryReflectionSetAccessible=true",
        "-Dlog4j2.disable.jmx=true",
        "-Djava.awt.headless=true",
        "-Djava.net.preferIPv4Stack=true",
        "-Dfile.encoding=UTF-8",
        "--enable-native-access=ALL-UNNAMED",
        *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES),
        *additional,
    ]


def _jvm_size(size: str) -> str:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) *([kmg]?)i?b?", size.strip().lower())
    if match is None:
        raise InputError(f"{size!r} is not a size for the local server's heap. Write one as 512m or 4g.")
    return f"{int(float(match[1]) * 1024 ** ['', 'k', 'm', 'g'].index(match[2])) // 1024}k"

#!/usr/bin/env python3
"""Runs $IFOREST_EXE in Wine for a Unix caller, to whom Wine's drive `Z:` is the root."""

import os
import re
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from typing import IO

SCRATCH = tempfile.gettempdirb() + b"/"


def for_windows(message: bytes) -> bytes:
    message = re.sub(rb"file://(localhost)?/", b"file:///Z:/", message)
    return message.replace(b'"' + SCRATCH, b'"Z:' + SCRATCH)


def for_unix(message: bytes) -> bytes:
    return message.replace(b"file:///Z:/", b"file:///").replace(b"Z:" + SCRATCH, SCRATCH)


def relay(source: IO[bytes], sink: IO[bytes], translate: Callable[[bytes], bytes]) -> None:
    """Copies the protocol's messages, whose lengths change."""
    length = 0
    for line in source:
        if header := re.match(rb"content-length: *(\d+)", line, re.IGNORECASE):
            length = int(header[1])
        elif not line.strip():
            body = translate(source.read(length))
            sink.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            sink.flush()
    sink.close()


def serve(command: list[str]) -> int:
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert server.stdin and server.stdout
    requests = (sys.stdin.buffer, server.stdin, for_windows)
    threading.Thread(target=relay, args=requests, daemon=True).start()
    relay(server.stdout, sys.stdout.buffer, for_unix)
    return server.wait()


def run(command: list[str]) -> int:
    given = for_windows(sys.stdin.buffer.read()) if "store" in command else None
    done = subprocess.run(command, input=given, stdout=subprocess.PIPE, check=False)
    sys.stdout.buffer.write(for_unix(done.stdout))
    sys.stdout.flush()
    return done.returncode


is_server = sys.argv[1:2] == ["lsp"] and "--help" not in sys.argv
# At a plain exit, Python would wait for the thread that reads standard input.
os._exit((serve if is_server else run)(["wine", os.environ["IFOREST_EXE"], *sys.argv[1:]]))

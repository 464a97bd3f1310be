#!/usr/bin/env python3
"""Runs $IFOREST_EXE in Wine for a Unix caller, to whom Wine's drive `Z:` is the root."""

import os
import re
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO


def for_windows(message: bytes) -> bytes:
    message = re.sub(rb"file://(localhost)?/", b"file:///Z:/", message)
    return re.sub(rb'("(?:rootPath|path)": ?")/', rb"\1Z:/", message)


def for_unix(message: bytes) -> bytes:
    return message.replace(b"file:///Z:/", b"file:///")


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


command = ["wine", os.environ["IFOREST_EXE"], *sys.argv[1:]]
if sys.argv[1:2] != ["lsp"]:
    os.execvp("wine", command)
server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
assert server.stdin and server.stdout
requests = (sys.stdin.buffer, server.stdin, for_windows)
threading.Thread(target=relay, args=requests, daemon=True).start()
relay(server.stdout, sys.stdout.buffer, for_unix)
os._exit(server.wait())

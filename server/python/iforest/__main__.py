"""`python -m iforest`"""

import os
import signal
import subprocess
import sys

from iforest import program

try:
    command = [str(program()), *sys.argv[1:]]
except FileNotFoundError as error:
    print(f"error: {error}", file=sys.stderr)
    sys.exit(2)

if sys.platform == "win32":
    # There `execv` returns to the shell at once. The program gets Ctrl+C by itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))
else:
    os.execv(command[0], command)

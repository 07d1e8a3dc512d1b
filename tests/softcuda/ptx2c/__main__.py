"""Reads PTX from standard input, and writes C to standard output."""

import sys

from .module import translate_module
from .syntax import UnsupportedError

try:
    sys.stdout.write(translate_module(sys.stdin.read()))
except UnsupportedError as error:
    sys.exit(f"softcuda: unsupported PTX: {error}")

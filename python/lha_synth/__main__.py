"""The program `lha-synth`."""

import os
import signal
import sys

from . import _native
from ._solver import default_z3


def main() -> int:
    """Runs the program on this process's command line, and returns its exit status."""
    # The program handles Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if "certify" in sys.argv:
        os.environ["LHA_SYNTH_Z3"] = default_z3()
    return _native.run_program(["lha-synth", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())

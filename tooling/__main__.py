"""`python -m tooling TASK` runs a task in the current environment, installing nothing."""

import sys

from tooling.commands import main

sys.exit(main(sys.argv[1:]))

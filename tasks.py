"""Build, serve and test the book. `python tasks.py --help` lists the tasks.

Any Python from 3.11 will do: the first run makes .venv and installs the rest there.
"""

import sys

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"The book needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

    from tooling.commands import bootstrap

    sys.exit(bootstrap(sys.argv[1:]))

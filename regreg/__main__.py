"""Run the ``regreg`` command as ``python -m regreg``."""

from regreg.cli import main

if __name__ == "__main__":
    main()

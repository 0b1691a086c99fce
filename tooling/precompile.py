"""Run inside Pyodide: turn the archives of /source into bytecode, in two archives of /target."""

import marshal
import re
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

# Type stubs, headers, tests and build tools: unpacking them takes time, and no slider needs them.
UNUSED = re.compile(
    r"\.(pyi|pxd|h|a)$|\.data/|/tests/|^numpy/(f2py|testing|distutils|_pyinstaller)/"
)


def precompile(sources: list[Path], target: Path) -> None:
    with ZipFile(target, "w", ZIP_DEFLATED) as new:
        for old in map(ZipFile, sources):
            for name in (name for name in old.namelist() if not UNUSED.search(name)):
                if name.endswith(".py"):
                    code = compile(old.read(name), name, "exec", dont_inherit=True)
                    new.writestr(name + "c", MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
                else:
                    new.writestr(name, old.read(name))


if __name__ == "__main__":
    precompile([Path("/source/python_stdlib.zip")], Path("/target/stdlib.zip"))
    precompile(sorted(Path("/source").glob("*.whl")), Path("/target/packages.zip"))

// node precompile.mjs RELEASE SOURCE TARGET: run precompile.py on two folders, inside Pyodide.
// Bytecode suits one version of Python only, so Pyodide's own has to make it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [release, source, target] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(release, "pyodide.mjs")));
const python = await loadPyodide({ indexURL: release });
python.mountNodeFS("/source", source);
python.mountNodeFS("/target", target);
python.runPython(readFileSync(new URL("precompile.py", import.meta.url), "utf-8"));

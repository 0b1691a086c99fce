// Runs the explorers' Python away from the page, so that scrolling and dragging stay smooth.
import { loadPyodide } from "./python-loader.mjs";

const PACKAGES = ["numpy", "traitlets", "comm", "ipywidgets", "regreg"];
let bridge;

const functions = {
  async start() {
    const [python, source] = await Promise.all([
      loadPyodide({ bare: true, packages: PACKAGES }),
      fetch(new URL("live_bridge.py", import.meta.url)).then((response) => response.text()),
    ]);
    // Pyodide only logs a failed download, and carries on.
    const missing = PACKAGES.filter((name) => !(name in python.loadedPackages));
    if (missing.length) throw new Error(`${missing.join(", ")} could not be downloaded`);
    python.runPython(source);
    bridge = python.globals;
    bridge.get("stand_in_for_ipython")();
  },
  open: (code) => JSON.parse(bridge.get("open_explorer")(code)),
  move: (key, positions) => bridge.get("move")(key, JSON.stringify(positions)),
};

onmessage = async ({ data: { id, name, args } }) => {
  try {
    postMessage({ id, value: await functions[name](...args) });
  } catch (error) {
    const lastLine = String(error.message ?? error).trim().split("\n").at(-1);
    postMessage({ id, error: lastLine || "unknown error" });
  }
};

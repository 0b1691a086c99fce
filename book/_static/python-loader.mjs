// Starts Pyodide with the book's own wheels added to its lock file, wherever either is hosted.
const FOLDER = new URL("python/", import.meta.url);

async function fetchJson(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url} gave HTTP status ${response.status}`);
  return response.json();
}

/**
 * Pyodide's loadPyodide, as JupyterLite calls it. With `bare`, an added wheel comes without
 * its dependencies, and the caller lists just what it needs in `packages`.
 */
export async function loadPyodide({ bare = false, ...options }) {
  const manifest = await fetchJson(new URL("manifest.json", FOLDER));
  const indexURL = new URL(manifest.pyodide, FOLDER).href;
  const [pyodide, lock] = await Promise.all([
    import(`${indexURL}pyodide.mjs`),
    fetchJson(`${indexURL}pyodide-lock.json`),
  ]);
  for (const wheel of manifest.packages) {
    lock.packages[wheel.name] = {
      ...wheel,
      file_name: new URL(wheel.file_name, FOLDER).href,
      depends: bare ? [] : wheel.depends,
    };
  }
  const lockFileURL = URL.createObjectURL(new Blob([JSON.stringify(lock)]));
  return pyodide.loadPyodide({ ...options, indexURL, lockFileURL });
}

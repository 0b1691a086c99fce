// JupyterLite's worker can load only a classic script. Its indexURL is the folder of this one.
self.loadPyodide = async (options) => {
  const { loadPyodide } = await import(`${options.indexURL}python-loader.mjs`);
  const python = await loadPyodide(options);
  // Otherwise every chapter would open with a red notice about the font cache.
  python.runPython("import logging; logging.getLogger('matplotlib.font_manager').setLevel('ERROR')");
  return python;
};

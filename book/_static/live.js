// Brings the explorers to life. The build leaves each as a still: disabled sliders over a picture.
// Here its cell is run again by Python in a worker, and the sliders are wired to that widget.
(async () => {
  const script = document.currentScript;

  /** Start the worker. Returns call(name, ...args), for the functions of live-worker.mjs. */
  function startPython() {
    const worker = new Worker(new URL("live-worker.mjs", script.src), { type: "module" });
    const waiting = new Map();
    let count = 0;
    worker.onmessage = ({ data }) => {
      const { resolve, reject } = waiting.get(data.id);
      waiting.delete(data.id);
      if (data.error) reject(new Error(data.error));
      else resolve(data.value);
    };
    const crashed = new Promise((_, reject) => {
      worker.onerror = (event) => reject(new Error(event.message ?? "the worker did not load"));
    });
    return (name, ...args) => {
      const id = ++count;
      const answer = new Promise((resolve, reject) => waiting.set(id, { resolve, reject }));
      worker.postMessage({ id, name, args });
      return Promise.race([answer, crashed]);
    };
  }

  function report(cell, text, isError = false) {
    const status = cell.querySelector(".live-status");
    if (status.textContent !== text) status.textContent = text;
    status.classList.toggle("is-error", isError);
  }

  function giveUp(cell, text, isError) {
    report(cell, text, isError);
    cell.classList.add("is-still");
  }

  function show(cell, html) {
    const fresh = document.createElement("template");
    fresh.innerHTML = html;
    const picture = fresh.content.querySelector(".regreg-picture");
    cell.querySelector(".regreg-picture").replaceWith(picture);
  }

  /** Write a slider's value beside it. A slider over a list of options holds an index. */
  function label(input, options) {
    const decimals = input.step.split(".")[1]?.length ?? 0;
    const text = options?.[input.valueAsNumber] ?? input.valueAsNumber.toFixed(decimals);
    input.parentElement.querySelector("output").textContent = text;
    input.setAttribute("aria-valuetext", text);
  }

  async function animate(cell, call) {
    const code = cell.querySelector(".cell_input pre").textContent;
    const { key, options, html } = await call("open", code);
    const ready = "Live: each move reruns the calculation in your browser.";

    // While Python is busy a move only overwrites the one before, so dragging builds no queue.
    let moves = {};
    let busy = false;
    async function redraw() {
      busy = true;
      while (Object.keys(moves).length) {
        const latest = moves;
        moves = {};
        try {
          show(cell, await call("move", key, latest));
          report(cell, ready);
        } catch (error) {
          report(cell, `The picture is out of date, because Python failed: ${error.message}`, true);
        }
      }
      busy = false;
    }

    cell.querySelectorAll(".regreg-controls input").forEach((input, index) => {
      input.value = input.defaultValue; // some browsers restore the last visit's positions
      input.setAttribute("aria-label", input.parentElement.querySelector("span").textContent);
      input.parentElement.querySelector("output").setAttribute("aria-hidden", "true");
      label(input, options[index]);
      input.addEventListener("input", () => {
        label(input, options[index]);
        moves[index] = input.valueAsNumber;
        if (!busy) redraw();
      });
      input.disabled = false;
    });
    show(cell, html);
    report(cell, ready);
    cell.classList.add("is-live");
  }

  function whyStill() {
    if (script.dataset.python !== "yes") return "this copy of the book was built without Python";
    if (location.protocol === "file:") return "Python cannot start in a page opened as a file";
    if (!window.WebAssembly || !window.Worker) return "this browser cannot run Python";
    return null;
  }

  // Python starts at once, while the page is still loading. A failure is reported further down.
  const reason = whyStill();
  const call = reason ? null : startPython();
  const started = call?.("start");
  started?.catch(() => {});
  if (document.readyState === "loading") {
    await new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
  }

  const cells = [...document.querySelectorAll(".cell.tag_live")];
  for (const cell of cells) {
    const status = '<p class="live-status" role="status"></p>';
    (cell.querySelector(".cell_output") ?? cell).insertAdjacentHTML("beforeend", status);
  }
  if (reason) {
    const text = `A still picture: ${reason}. The sliders work in the notebook.`;
    for (const cell of cells) giveUp(cell, text, false);
    return;
  }
  for (const cell of cells) {
    report(cell, "Starting Python in your browser. The sliders will wake in a few seconds.");
    // Pyodide says nothing if one of its own files never arrives.
    const slow = "Python is slow to start. If your connection has dropped, reload the page.";
    const timer = setTimeout(() => report(cell, slow), 60000);
    started
      .finally(() => clearTimeout(timer))
      .then(() => animate(cell, call))
      .catch((error) => giveUp(cell, `The sliders could not start: ${error.message}`, true));
  }
})();

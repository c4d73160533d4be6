// The Learn pages: redraws that never queue up, and the experiment's loop.
{
  const LONGEST_WAIT = 15000; // a phone that has slept may never hear the end of a request
  const EXPERIMENT_PAUSE = 1000;
  let ticked = Date.now();
  let page = null; // {kind, subject}: see live() in components/learn/parts.py
  let values = {}; // of the controls; the server knows their defaults
  let serial = 0;
  let waiting = false;
  let stale = false;
  const experiment = { running: false, shown: null, timer: null };

  /** One request is in flight. Changes made meanwhile go out together after it. */
  function ask() {
    stale = waiting;
    if (waiting) return;
    waiting = true;
    const request = { values, cut: lab.line.value, shown: experiment.shown, serial: ++serial };
    lab.setProps(`${page.kind}-request`, { data: { subject: page.subject, ...request } });
  }

  function setRunning(running) {
    experiment.running = running;
    if (page?.kind === "experiment") lab.setProps("experiment-run", { children: running ? "Pause" : "Run" });
    clearTimeout(experiment.timer);
    if (running && !waiting) ask();
  }

  function failed() {
    waiting = stale = false;
    setRunning(false);
  }

  lab.learnState = () => ({ subject: page.subject, values });

  window.dash_clientside.learn = {
    controlsChanged(settings, ids) {
      if (!page || !ids.length) return;
      values = Object.fromEntries(ids.map((id, place) => [id.name, settings[place]]));
      experiment.shown = null;
      ask();
      if (page.kind === "experiment") setRunning(true);
    },

    drawn(receipt) {
      if (!receipt) return;
      waiting = false;
      if (stale) return ask();
      if (page.kind !== "experiment") return;
      experiment.shown = receipt.shown;
      lab.setProps("experiment-run", { disabled: receipt.finished });
      if (receipt.finished) setRunning(false);
      else if (experiment.running) experiment.timer = setTimeout(ask, EXPERIMENT_PAUSE);
    },

    tick(count) {
      if (!count || (lab.awaited && Date.now() - ticked < LONGEST_WAIT)) return dash_clientside.no_update;
      ticked = Date.now();
      return count;
    },

    go(address) {
      if (address) location.assign(address);
    },
  };

  lab.onElement("#learn-page", ({ dataset }) => {
    page = { ...dataset };
    if (page.kind === "experiment") setRunning(true);
  });
  lab.onElement("#own-address", ({ dataset }) => history.replaceState(null, "", dataset.address));

  document.addEventListener("lab-failure", failed);
  document.addEventListener("lab-line-move", () => page?.kind === "lesson" && ask());

  // The second click of a double click would make a second exercise.
  const secondClick = (event) => event.detail > 1 && event.target.closest("#teach-make, #homework-make");
  document.addEventListener("click", (event) => secondClick(event) && event.stopPropagation(), true);

  lab.on("click", "#experiment-run", () => setRunning(!experiment.running));

  // A thin line is hard to catch with a finger, so a tap on the plot moves it too.
  lab.on("click", ".learn .with-line .js-plotly-plot", (graph, event) => {
    const { xaxis } = graph._fullLayout;
    const pixel = event.clientX - graph.getBoundingClientRect().left - xaxis._offset;
    const { start, interval } = graph.layout.meta;
    const inside = pixel >= 0 && pixel <= xaxis._length && !event.target.closest(".legend");
    if (inside) lab.line.set((xaxis.p2d(pixel) - start) / interval);
  });
}

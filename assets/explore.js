// The Explore screen: which parts to redraw when something is set, without ever queueing requests.
{
  const PAUSE = 250; // milliseconds for which a control must rest before less urgent work starts
  let page = null; // what the server said about this page: see explore/page.py
  const gates = new Map();
  let judgedCut = null;
  const timers = new Map();

  /** One request per part is in flight. Changes made meanwhile go out together after it. */
  async function refresh(part) {
    if (gates.has(part)) return gates.set(part, "stale");
    gates.set(part, "waiting");
    const answer = await lab.send("POST", `api/explore/${page.id}/${part}`, lab.choices.value);
    const stale = gates.get(part) === "stale";
    gates.delete(part);
    if (stale) refresh(part);
    if (!answer) return;
    show(answer.props);
    if (part === "verdicts") judgedCut = answer.cut;
    dimStaleVerdicts();
    if (!stale) showDefaults(answer.values);
  }

  /** Each change that Dash is told of costs a pass over the page, so plots and text bypass it. */
  function show(changes) {
    for (const [id, { figure, children, className }] of Object.entries(changes)) {
      const element = document.getElementById(id);
      if (figure) draw(id, element.querySelector(".js-plotly-plot"), figure);
      if (typeof children === "string") element.textContent = children;
      else if (children) lab.setProps(id, { children });
      if (className !== undefined) element.className = className;
    }
  }

  function draw(id, graph, figure) {
    if (!graph?.data) return lab.setProps(id, { figure }); // not yet drawn for the first time
    // Dash redraws from its own copy after a resize, so that must not fall behind.
    Object.assign(dash_component_api.getLayout(id).props.figure, figure);
    Plotly.react(graph, figure.data, { ...figure.layout, autosize: true });
  }

  /** Controls that the user has left alone follow the defaults, which depend on the others. */
  function showDefaults(values) {
    for (const [id, value] of Object.entries(values)) {
      const control = page.controls[id];
      if (isSet(control) || value === control.shown) continue;
      control.shown = value;
      lab.setProps(id, { value });
    }
  }

  function refreshLater(part) {
    clearTimeout(timers.get(part));
    timers.set(part, setTimeout(refresh, PAUSE, part));
  }

  /** The tables of the choices in which a control keeps its value. */
  function homes(control, choices) {
    if (control.scope === "choices") return [choices];
    if (control.scope === "view") return [choices.view];
    if (!Object.hasOwn(choices.settings, choices.output)) {
      // Defined, not assigned: an output may be called "__proto__".
      Object.defineProperty(choices.settings, choices.output, { value: {}, enumerable: true });
    }
    return control.methods.map((method) => (choices.settings[choices.output][method] ??= {}));
  }

  const isSet = (control) => homes(control, lab.choices.value).some((home) => control.name in home);

  /** Numbers that belong to an earlier position of the line must not pass for current ones. */
  function dimStaleVerdicts() {
    document.querySelector(".page-explore")?.classList.toggle("stale", lab.line.value !== judgedCut);
  }

  function zoomTo(range) {
    lab.choices.edit(({ view }) => (range ? (view.zoom = range) : delete view.zoom));
    document.getElementById("zoom-out").ariaDisabled = !range;
    page.plots.forEach(refresh);
  }

  function controlChanged(id, value) {
    const control = page?.controls[id];
    if (!control || value === control.shown) return;
    control.shown = value;
    lab.choices.edit((choices) => homes(control, choices).forEach((h) => (h[control.name] = value)));
    control.parts.forEach(refresh);
    if (control.compared) refreshLater("comparison");
  }

  function exploreOpened(description) {
    page = structuredClone(description);
    judgedCut = page.cut;
  }

  Object.assign(window.dash_clientside.lab, { controlChanged, exploreOpened });

  // A slider's thumb has its new value 10 ms before a Dash callback would.
  new MutationObserver((changes) => {
    for (const { target: thumb } of changes) {
      const slider = thumb.closest(".page-explore .dash-slider-container");
      if (!slider) continue;
      const value = Number(thumb.ariaValueNow);
      const inRange = value >= Number(thumb.ariaValueMin) && value <= Number(thumb.ariaValueMax);
      const fits = Number.isInteger(value) || !page?.controls[slider.id].whole;
      if (inRange && fits) controlChanged(slider.id, value); // else its box is half typed
    }
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });

  document.addEventListener("lab-line-move", ({ detail: cut }) => {
    const time = document.querySelector("#time-box input");
    if (time) time.value = Number((page.start + page.interval * cut).toPrecision(12));
    dimStaleVerdicts();
  });

  document.addEventListener("lab-line-set", (event) => {
    if (!page) return;
    event.preventDefault();
    lab.choices.edit((choices) => {
      choices.warmup = event.detail;
      choices.warmup_output = choices.output;
    });
    refresh("verdicts");
    refreshLater("bridge");
    refreshLater("comparison");
  });

  lab.on("click", "[data-cut]", (button) => lab.line.set(Number(button.dataset.cut)));
  lab.on("click", "#zoom-out", () => zoomTo(null));
  lab.on("click", "#zoom-in", () => {
    const transient = Math.max(page.recommended, lab.line.value) || page.length / 30;
    zoomTo([0, Math.min(page.length, Math.max(20, Math.ceil(3 * transient)))]);
  });
  lab.on("click", "[data-reset]", ({ dataset: { reset: part } }) => {
    const own = Object.values(page.controls).filter((c) => c.scope !== "choices" && c.parts[0] === part);
    lab.choices.edit((choices) =>
      own.forEach((control) => homes(control, choices).forEach((home) => delete home[control.name])),
    );
    refresh(part);
    refreshLater("comparison");
  });

  function shareZoom(graph) {
    graph.on("plotly_doubleclick", () => zoomTo(null));
    graph.on("plotly_relayout", (change) => {
      if (!("xaxis.range[0]" in change)) return;
      const { start, interval } = graph.layout.meta;
      const isLog = graph.layout.xaxis.type === "log";
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      const [first, last] = ends.map((end) => ((isLog ? 10 ** end : end) - start) / interval);
      const from = Math.max(0, Math.min(Math.floor(first), page.length - 2));
      zoomTo([from, Math.min(page.length, Math.max(Math.ceil(last), from + 2))]);
    });
  }

  function addTimeBox(place) {
    const { start, interval, value } = place.dataset;
    const box = Object.assign(document.createElement("input"), {
      type: "number",
      min: start,
      step: interval,
      value,
      ariaLabel: "Your warm-up in model time",
    });
    box.onchange = () => {
      const cut = Math.ceil((box.valueAsNumber - start) / interval - 1e-9);
      lab.line.set(Number.isNaN(cut) ? lab.line.value : cut);
    };
    place.append(box);
  }

  lab.onGraph((graph) => graph.closest(".page-explore") && shareZoom(graph));
  lab.onRender(() => {
    const place = document.querySelector("#time-box:empty");
    if (place) addTimeBox(place);
  });
}

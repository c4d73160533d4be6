// Redraws the parts of a page that follow a choice (see components/frame/live.py), without ever queueing
// requests. What is out of date never passes for current: it is dimmed, or marked if that fails.
{
  const PAUSE = 250; // milliseconds for which the choices must rest before less urgent work starts
  const gates = new Map();
  const timers = new Map();
  let serial = 0;
  let changes = 0; // of the choices

  const all = () => [...document.querySelectorAll("[data-part]")];

  function mark(part, state) {
    for (const element of all().filter((each) => each.dataset.part === part)) {
      if (state) element.dataset.state = state;
      else delete element.dataset.state;
    }
    document.getElementById("outdated").hidden = !document.querySelector("[data-state=failed]");
  }

  /** One request per part is in flight. Changes made meanwhile go out together after it. */
  async function refresh(part) {
    clearTimeout(timers.get(part));
    timers.delete(part);
    mark(part, "stale");
    if (gates.has(part)) return gates.set(part, "again");
    gates.set(part, "waiting");
    const { page } = document.getElementById("tab-state").dataset;
    const asked = changes;
    const answer = await lab.send("POST", `api/${page}/${lab.choices.id}/${part}`, lab.choices.value);
    const again = gates.get(part) === "again";
    gates.delete(part);
    // Parts inside this one were not yet there to hear of what has changed meanwhile.
    const nests = () => Object.values(answer.props).some(({ children }) => JSON.stringify(children)?.includes('"data-part"'));
    if (again) refresh(part);
    else if (answer && asked !== changes && nests()) refreshLater(part);
    const current = !again && !timers.has(part) && !(lab.line.moving && followers(["warmup"]).has(part));
    if (answer) show(answer.props, current);
    if (!answer && !again) mark(part, "failed");
    else if (current) mark(part, null);
  }

  function refreshLater(part) {
    mark(part, "stale");
    clearTimeout(timers.get(part));
    timers.set(part, setTimeout(refresh, PAUSE, part));
  }

  /** Each change that Dash is told of costs a pass over the page, so plots and text bypass it. */
  function show(props, current = true) {
    for (const [id, { figure, children, value, line, ...plain }] of Object.entries(props)) {
      const element = document.getElementById(id);
      if (!element) continue;
      if (figure) draw(id, element.querySelector(".js-plotly-plot"), figure);
      if (typeof children === "string") element.textContent = children;
      else if (children !== undefined) replaceChildren(id, children);
      if (current && value !== undefined) lab.fields.show(element, value);
      if (current && line !== undefined) lab.line.show(line);
      for (const [name, setting] of Object.entries(plain)) {
        if (name.includes("-")) element.setAttribute(name, setting);
        else element[name] = setting;
      }
    }
  }

  /** With new keys, or React would keep elements whose text has been changed behind its back. */
  function replaceChildren(id, children) {
    for (const child of [children].flat()) if (child?.props) child.props.key = String(++serial);
    lab.setProps(id, { children });
  }

  function draw(id, graph, figure) {
    if (!graph?.data) return lab.setProps(id, { figure }); // not yet drawn for the first time
    // Dash redraws from its own copy after a resize, so that must not fall behind.
    Object.assign(dash_component_api.getLayout(id).props.figure, figure);
    Plotly.react(graph, figure.data, { ...figure.layout, autosize: true });
  }

  /** The parts that follow any of `topics`, each with whether it does so at once. */
  function followers(topics) {
    const related = (one, other) => one === other || one.startsWith(`${other}.`) || other.startsWith(`${one}.`);
    const follows = (list) => list.split(" ").some((name) => topics.some((topic) => related(name, topic)));
    const found = new Map();
    for (const { dataset } of all()) {
      if (follows(dataset.follows)) found.set(dataset.part, true);
      else if (follows(dataset.later) && !found.has(dataset.part)) found.set(dataset.part, false);
    }
    return found;
  }

  function retry() {
    const failed = document.querySelectorAll("[data-state=failed]");
    new Set([...failed].map((element) => element.dataset.part)).forEach((part) => refresh(part));
  }

  document.addEventListener("lab-choices", ({ detail: topics }) => {
    changes += 1;
    followers(topics).forEach((atOnce, part) => (atOnce ? refresh : refreshLater)(part));
    retry();
  });
  lab.on("click", "#outdated button", () => {
    lab.say("");
    retry();
  });
  lab.on("click", "[data-redraws]", (button) => refresh(button.dataset.redraws));

  lab.on("click", "[data-opens]", (button) => {
    const target = document.getElementById(button.dataset.opens);
    const opening = button.getAttribute("aria-expanded") !== "true";
    button.setAttribute("aria-expanded", opening);
    target.hidden = !opening;
    if (opening) refresh(target.dataset.part);
    else lab.setProps(target.id, { children: null });
  });

  lab.parts = {
    show,
    /** Dim what follows `topics`, which are about to change. */
    doubt: (topics) => followers(topics).forEach((_, part) => mark(part, "stale")),
    /** Mark what follows `topics`, whose change did not reach the server. */
    fail: (topics) => followers(topics).forEach((_, part) => mark(part, "failed")),
  };
}

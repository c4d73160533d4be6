// What every page needs: routing, messages, the progress bar and the theme.
window.lab = {
  prefix: document.documentElement.dataset.prefix,

  /** Run `action` for clicks, or other events, on whatever matches `selector` now or later. */
  on(type, selector, action) {
    document.addEventListener(type, (event) => {
      const target = event.target.closest?.(selector);
      if (target) action(target, event);
    });
  },

  /** Run `action` once per frame in which elements were added to the page. */
  onRender(action) {
    let waiting = false;
    new MutationObserver((changes) => {
      if (waiting || changes.every((change) => change.target instanceof SVGElement)) return;
      waiting = true;
      requestAnimationFrame(() => {
        waiting = false;
        action();
      });
    }).observe(document.body, { childList: true, subtree: true });
  },

  /** Run `action(graph)` once for each Plotly graph, when it first exists. */
  onGraph(action) {
    const seen = new WeakSet();
    lab.onRender(() => {
      for (const graph of document.querySelectorAll(".plot .js-plotly-plot")) {
        if (!graph.on || seen.has(graph)) continue;
        seen.add(graph);
        action(graph);
      }
    });
  },

  setProps: (id, props) => window.dash_clientside.set_props(id, props),

  /** Show a problem until it is closed. `correction` is the address of a page that can mend it. */
  say(text, correction) {
    const box = document.getElementById("message");
    box.querySelector("span").textContent = text;
    const link = box.querySelector("a");
    link.hidden = !correction;
    if (correction) link.href = correction;
    box.hidden = !text;
  },

  UNREACHABLE: "The server does not answer. Start it again if it has stopped; nothing is lost.",
};

window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.lab = {
  route: (path) => ({
    path,
    search: location.search,
    choices: lab.choices.remembered(),
    last: sessionStorage.getItem("last"),
  }),
  choicesChanged: (choices) => lab.choices.replace(choices),
  problem(problem) {
    if (!problem) return;
    lab.say(problem.text);
    document.dispatchEvent(new Event("lab-problem"));
  },
};

lab.on("click", "#message button", () => lab.say(""));

lab.on("click", "#theme", () => {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
});

// Dash has no hook for the end of a failed callback, so its requests are watched here.
{
  const send = window.fetch;
  let running = 0;
  const count = (change) => {
    running += change;
    document.getElementById("busy").classList.toggle("on", running > 0);
  };
  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    count(1);
    try {
      const response = await send(address, options);
      if (!response.ok) document.dispatchEvent(new Event("lab-failure"));
      else if (document.querySelector("#message span").textContent === lab.UNREACHABLE) lab.say("");
      return response;
    } catch (error) {
      document.dispatchEvent(new Event("lab-failure"));
      throw error;
    } finally {
      count(-1);
    }
  };
  let leaving = false; // leaving a page cancels its requests, which is no failure
  window.addEventListener("beforeunload", () => (leaving = true));
  window.addEventListener("pointerdown", () => (leaving = false));
  document.addEventListener("lab-failure", () => leaving || lab.say(lab.UNREACHABLE));
}

// A page that the Back button brings out of memory would show choices that have since changed.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

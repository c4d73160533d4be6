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
};

window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.lab = {
  route: () => ({
    path: location.pathname,
    search: location.search,
    choices: lab.choices.remembered(),
    last: sessionStorage.getItem("last"),
  }),
  choicesChanged: (choices) => lab.choices.replace(choices),
  problem(problem) {
    if (problem) lab.say(problem.text);
  },
};

lab.on("click", "#message button", () => lab.say(""));

lab.on("click", "#theme", () => {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
});

// Requests: the bar that shows work in progress, and a message when the server is gone.
{
  const UNREACHABLE = "The server does not answer. Start it again if it has stopped.";
  const LARGEST_KEEPALIVE = 30000; // browsers refuse large requests that outlive their page
  const plainFetch = window.fetch;
  let running = 0;
  let leaving = false; // leaving a page cancels its requests, which is no failure
  window.addEventListener("beforeunload", () => (leaving = true));
  window.addEventListener("pointerdown", () => (leaving = false));

  function count(change) {
    running += change;
    document.getElementById("busy").classList.toggle("on", running > 0);
  }

  async function watchedFetch(address, options) {
    count(1);
    try {
      const response = await plainFetch(address, options);
      if (!response.ok) document.dispatchEvent(new Event("lab-failure"));
      if (document.querySelector("#message span").textContent === UNREACHABLE) lab.say("");
      return response;
    } catch (error) {
      if (!leaving) lab.say(UNREACHABLE);
      document.dispatchEvent(new Event("lab-failure"));
      throw error;
    } finally {
      count(-1);
    }
  }

  // Dash has no hook for a callback that fails, so its requests are watched too.
  window.fetch = (address, options) =>
    (String(address).includes("_dash-update-component") ? watchedFetch : plainFetch)(address, options);

  /** Send JSON to one of our routes. On a failure the user is told, and the result is null. */
  lab.send = async (method, route, content) => {
    const body = JSON.stringify(content);
    const response = await watchedFetch(lab.prefix + route, {
      method,
      headers: { "Content-Type": "application/json" },
      body,
      keepalive: method === "PUT" && body.length < LARGEST_KEEPALIVE,
    }).catch(() => null);
    const answer = (await response?.json().catch(() => null)) ?? null;
    if (!response || response.ok) return answer;
    lab.say(answer?.error ?? "Something went wrong; the server's window has the details.");
    return null;
  };
}

// A page that the Back button brings out of memory would show choices that have since changed.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

// What every page needs: routing, messages and the theme.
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

  /** Run `action(element)` once for each element that matches `selector`, when it is ready. */
  onElement(selector, action, isReady = () => true) {
    const seen = new WeakSet();
    lab.onRender(() => {
      for (const element of document.querySelectorAll(selector)) {
        if (seen.has(element) || !isReady(element)) continue;
        seen.add(element);
        action(element);
      }
    });
  },

  onGraph: (action) => lab.onElement(".plot .js-plotly-plot", action, (graph) => graph.on),

  route: () => ({ path: location.pathname, search: location.search }),

  /** How many callbacks the server has still to answer. */
  awaited: 0,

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

// The callbacks of components/frame/shell.py that run in the browser.
window.dash_clientside = window.dash_clientside || {};
window.dash_clientside.lab = {
  route: lab.route,
  fitMore([ticked], [id]) {
    if (ticked) lab.setProps("route", { data: { ...lab.route(), fitted: id.fitted } });
  },
  problem(problem) {
    if (!problem) return;
    lab.say(problem.text);
    document.dispatchEvent(new Event("lab-failure"));
  },
  go(to) {
    if (to) location[to.replace ? "replace" : "assign"](to.address);
  },
  pickOutput: (address) => location.assign(address),
};

{
  let leaving = false; // leaving a page cancels its requests, which is no failure
  window.addEventListener("beforeunload", () => (leaving = true));
  window.addEventListener("pointerdown", () => (leaving = false));

  function count(change) {
    lab.awaited += change;
    document.getElementById("busy").classList.toggle("on", lab.awaited > 0);
  }

  // Dash's renderer calls these around each callback.
  lab.hooks = {
    request_pre: () => count(1),
    callback_resolved(callback, { error, payload }) {
      if (callback.clientside_function || !(payload || error)) return;
      count(-1);
      document.body.classList.toggle("outdated", Boolean(error) && !leaving);
      if (!error) return;
      document.dispatchEvent(new Event("lab-failure"));
      // Dash would leave a button disabled that waits for an answer which never came.
      for (const [target, value] of Object.entries(callback.running?.runningOff ?? {})) {
        const [id, property] = target.split(".");
        if (document.getElementById(id)) lab.setProps(id, { [property]: value });
      }
    },
  };
}

lab.on("click", "#outdated button", () => location.reload());
lab.on("click", "#message button", () => lab.say(""));

lab.on("click", "#theme", () => {
  const root = document.documentElement;
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
});

// A page that the Back button brings out of memory would show choices that have since changed.
window.addEventListener("pageshow", (event) => event.persisted && location.reload());

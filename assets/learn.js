// What Dash cannot do for the Learn pages: pace requests, follow the line, and keep an answer
// until the server has confirmed it.
{
  const LONGEST_WAIT = 15000; // a phone that has slept may never hear the end of a request
  const TYPING_PAUSE = 400;
  const SLOW = 3000;
  const RECEIPT_HEIGHT = 130;
  const timers = {};
  let asked = 0;

  function mayAsk() {
    if (lab.awaited && Date.now() - asked < LONGEST_WAIT) return false;
    asked = Date.now();
    return true;
  }

  /** Dash would send every value of a drag. This sends the newest, once no request is open. */
  function ask(store, data, pause = 30) {
    clearTimeout(timers[store]);
    timers[store] = setTimeout(() => (mayAsk() ? lab.setProps(store, { data }) : ask(store, data)), pause);
  }

  // The bench
  let values = {}; // of the controls; the server knows their defaults
  let typed = null; // the box's text, unless that came from the line
  let shown = null; // the text that did
  let reading = false; // the line is being moved to the typed text

  function redraw(pause) {
    const { subject } = document.getElementById("bench").dataset;
    ask("bench-request", { subject, values, typed, cut: lab.line.value, at: Date.now() }, pause);
  }

  document.addEventListener("lab-line-move", () => {
    const field = document.getElementById("cut-field");
    if (!field || reading) return;
    const { start, interval, decimals } = field.dataset;
    const stale = typed !== null || document.getElementById("bench").dataset.followsLine;
    shown = String(Number((Number(start) + interval * lab.line.value).toFixed(Number(decimals))));
    typed = null;
    lab.setProps("cut-box", { value: shown });
    if (stale) redraw();
  });

  // A thin line is hard to catch with a finger, so a tap on the plot moves it too.
  lab.on("click", ".learn .with-line .js-plotly-plot", (graph, event) => {
    const { xaxis } = graph._fullLayout;
    const pixel = event.clientX - graph.getBoundingClientRect().left - xaxis._offset;
    const { start, interval } = graph.layout.meta;
    if (pixel >= 0 && pixel <= xaxis._length) lab.line.set((xaxis.p2d(pixel) - start) / interval);
  });

  // The answer. Its outbox is in the browser's storage, so it outlasts a reload.
  function receipt(tone, text, asks = false) {
    lab.setProps("receipt", { className: text && `notice ${tone}`, children: text });
    lab.setProps("receipt-who", { hidden: !asks });
  }

  /** Scroll to the receipt's own place, where it no longer covers the buttons. */
  function uncover() {
    const below = document.getElementById("student").getBoundingClientRect().bottom - innerHeight;
    scrollBy(0, Math.max(0, below + RECEIPT_HEIGHT));
  }

  lab.on("keydown", ".puzzle .answer input", (input, event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    // A student who begins with their name has not answered yet.
    if (!input.closest("#cut-field") && typed === null && !lab.line.value) {
      return document.querySelector("#cut-field input").focus();
    }
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // the keyboard would hide the receipt
    document.querySelector(".puzzle .answer .primary").click();
  });

  window.dash_clientside.learn = {
    tick: (count) => (count && mayAsk() ? count : dash_clientside.no_update),

    controlled(settings, ids) {
      if (!ids.length) return;
      values = Object.fromEntries(ids.map((id, place) => [id.name, settings[place]]));
      redraw();
    },
    again: () => void redraw(),
    typed(text) {
      if (typed === null && text === shown) return;
      typed = text ?? "";
      redraw(TYPING_PAUSE);
    },
    read(result) {
      if (!result || result.typed !== typed) return;
      reading = true;
      lab.line.set(result.cut);
      reading = false;
    },

    post(_, text, name, puzzle, last, [outbox]) {
      const { triggered, triggered_id } = dash_clientside.callback_context;
      if (!triggered[0]?.value) return;
      const button = triggered_id.answer;
      const answer = ["other", "same"].includes(button)
        ? { ...last, someone_else: button === "other" }
        : { ...puzzle, name, typed: button === "never" ? null : (text ?? "") };
      answer.at = Date.now();
      lab.setProps(outbox, { data: answer });
      receipt("info", "Sending…");
      setTimeout(uncover, 50);
      ask("answer-request", answer);
    },
    deliver(tries, [answer]) {
      if (!answer || Date.now() - answer.at < SLOW) return;
      const words = answer.typed ?? "it never settles";
      receipt("warn", `Not sent yet: ${words}. This page keeps trying, so leave it open.`);
      ask("answer-request", { ...answer, tries });
    },
    replied(reply, [answer], [outbox]) {
      if (!reply || (answer && answer.at !== reply.at)) return;
      clearTimeout(timers["answer-request"]);
      lab.setProps(outbox, { data: null });
      receipt(reply.tone, reply.text, reply.asks);
      if (reply.go) setTimeout(() => location.replace(reply.go), 100); // once the outbox is empty
    },
  };

  // "You can send another" no longer holds once the result shows.
  lab.onElement("#result", () => document.querySelector("#receipt.good") && receipt("", ""));
  lab.onElement("#own-address", ({ dataset }) => history.replaceState(null, "", dataset.address));

  // The second click of a double click would make a second exercise.
  const secondClick = (event) => event.detail > 1 && event.target.closest("#teach-make, #homework-make");
  document.addEventListener("click", (event) => secondClick(event) && event.stopPropagation(), true);
}

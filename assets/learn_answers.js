// A typed cut, and a student's answer, which stays marked "Not sent" until the server confirms it.
{
  const TYPING_PAUSE = 400;
  const RETRY_PAUSE = 2000;
  const SLOW = 3000;
  const GIVEN_UP = 30000; // longer than the server waits for its store, so answers stay in order
  const CAN_CHANGE = "You can send another until the teacher reveals the result, which will appear here.";
  let box = null;
  let typed = false; // the box holds the user's own text, and not the place of the line
  let following = false; // the line is being moved to that text
  let typing = null;
  let receipt = null;
  let saved = "";
  let sending = false;

  /** {ok, refused, ...the server's answer}. With neither of the two, it is worth another try. */
  async function post(route, content) {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), GIVEN_UP);
    try {
      const response = await fetch(`${lab.prefix}api/learn/${route}`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(content),
        signal: stop.signal,
      });
      return { ...(await response.json()), ok: response.ok, refused: response.status === 400 };
    } catch {
      return {};
    } finally {
      clearTimeout(timer);
    }
  }

  function show(tone, text) {
    lab.setProps("receipt", { className: text ? `notice ${tone}` : "", children: text });
  }

  function showSaved() {
    show("good", saved && document.querySelector(".puzzle") ? `Saved: ${saved}. ${CAN_CHANGE}` : "");
  }

  // The box

  function showLine() {
    const { start, interval, decimals } = box.parentNode.dataset;
    box.value = Number((Number(start) + interval * lab.line.value).toFixed(Number(decimals)));
    typed = false;
    markProblem("");
  }

  function markProblem(problem) {
    if (!outbox.answer && (problem || box.ariaInvalid === "true")) {
      if (!problem) showSaved();
      else if (!receipt.textContent.includes(problem)) show("bad", problem);
    }
    box.ariaInvalid = String(Boolean(problem));
  }

  function moveLine(cut) {
    following = true;
    lab.line.set(cut);
    following = false;
  }

  async function followTyped({ finished }) {
    clearTimeout(typing);
    const text = box.value;
    if (!typed || !(finished || text.trim())) return;
    const reply = await post("cut", { ...lab.learnState(), typed: text });
    if (!typed || text !== box.value) return;
    if (reply.ok) moveLine(reply.cut);
    if (reply.ok || (reply.refused && finished)) markProblem(reply.error ?? "");
  }

  function addInput(place, properties) {
    const input = lab.create("input", properties);
    input.ariaLabel = place.closest(".field").querySelector(".label").textContent;
    input.enterKeyHint = place.closest(".puzzle") ? "send" : "done";
    place.append(input);
    return input;
  }

  // The answer

  // In the browser's storage, so that it outlasts a reload, and two tabs never send two answers.
  const outbox = {
    get key() {
      return `unsent ${lab.prefix}${receipt.dataset.subject}`;
    },
    get answer() {
      return localStorage.getItem(this.key);
    },
  };

  function send(settles) {
    clearTimeout(typing);
    const { fingerprint, unit } = document.querySelector(".puzzle").dataset;
    const name = document.querySelector("#name-box input")?.value;
    const text = box.value.trim();
    const cut = settles && typed ? { typed: text } : { cut: settles ? lab.line.value : null };
    const words = settles ? text + (/^[-\d.,]+$/.test(text) ? ` ${unit}` : "") : "it does not settle";
    const answer = { subject: receipt.dataset.subject, fingerprint, name, words, ...cut };
    localStorage.setItem(outbox.key, JSON.stringify(answer));
    show("info", `Sending: ${words}…`);
    receipt.scrollIntoView({ block: "nearest" });
    deliver();
  }

  async function deliver() {
    const stored = outbox.answer;
    if (sending || !stored) return;
    const answer = JSON.parse(stored);
    const notSent = (tone, why) => show(tone, `Not sent${answer.words && ": "}${answer.words}. ${why}`);
    const waiting = (why = "The server does not answer.") =>
      notSent("warn", `${why} This page keeps trying, so leave it open.`);
    sending = true;
    const slow = setTimeout(waiting, SLOW);
    const reply = await post("answer", answer);
    clearTimeout(slow);
    sending = false;
    if (reply.ok) saved = reply.saved;
    if (outbox.answer && outbox.answer !== stored) return deliver();
    if (!reply.ok && !reply.refused) {
      waiting(reply.error);
      localStorage.setItem(outbox.key, stored);
      return setTimeout(deliver, RETRY_PAUSE);
    }
    localStorage.removeItem(outbox.key);
    if (reply.refused) return notSent("bad", reply.error + (saved && ` Your answer is still: ${saved}.`));
    if (reply.final) return location.reload(); // its address now shows the result
    if (box?.isConnected && typed && box.value.trim() === answer.typed) lab.line.set(reply.cut);
    showSaved();
  }

  lab.onElement("#receipt", (place) => {
    receipt = place;
    saved = place.dataset.saved ?? "";
    if (outbox.answer) deliver();
    else showSaved();
  });
  lab.onElement("#cut-box", (place) => {
    box = addInput(place, { autocomplete: "off", maxLength: 100 });
    requestAnimationFrame(showLine); // once the line knows its place
  });
  lab.onElement("#name-box", (place) =>
    addInput(place, { value: place.dataset.name, maxLength: place.dataset.longest }),
  );
  lab.onElement("#result", () => receipt?.matches(".good") && showSaved());

  document.addEventListener("lab-line-move", () => box && !following && showLine());

  lab.on("input", "#cut-box input", () => {
    typed = true;
    clearTimeout(typing);
    typing = setTimeout(followTyped, TYPING_PAUSE, { finished: false });
  });
  lab.on("change", "#cut-box input", () => followTyped({ finished: true }));
  lab.on("keydown", ".puzzle .answer input", (input, event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    // A student who begins with their name has not answered yet.
    if (input !== box && !typed && !lab.line.value && !saved) return box.focus();
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // the keyboard would hide the receipt
    send(true);
  });
  lab.on("click", "[data-guess]", (button) => send(button.dataset.guess === "line"));
}

// The controls of components/frame/choice_fields.py: text boxes, sliders, radio buttons and lists.
{
  const PAUSE = 600; // milliseconds after the last keystroke
  const shown = new WeakMap(); // the value that a control is known to have
  const timers = new Map();

  function apply(holder, value) {
    lab.choices.set(...JSON.parse(holder.dataset.sets).map((place) => [place, value]));
  }

  function complain(box, problem) {
    const holder = box.closest(".field, .cell") ?? box.parentElement;
    holder.querySelector(".problem")?.remove();
    box.firstChild.setAttribute("aria-invalid", Boolean(problem));
    if (!problem) return;
    const note = lab.create("div", { className: "problem", textContent: `Not used. ${problem}` });
    note.setAttribute("role", "alert");
    holder.append(note);
  }

  /** Have the server read a box's text. It stays with the choices until that has worked. */
  async function read(box) {
    clearTimeout(timers.get(box));
    const { key } = box.dataset;
    const text = lab.choices.typedIn(key);
    if (text === undefined) return;
    box.dataset.state = "stale";
    const content = { ...lab.choices.value, typed: { [key]: text } };
    const answer = await lab.send("POST", `api/typed/${lab.choices.id}`, content);
    if (!answer) lab.parts.fail([lab.choices.topic(JSON.parse(key))]);
    else if (lab.choices.typedIn(key) === text) {
      lab.choices.type(key, null);
      complain(box, answer.problems[key]);
      if (answer.edits[key]) lab.choices.set(...answer.edits[key]);
    }
    delete box.dataset.state;
  }

  lab.onElement(".box", (box) => {
    const { key, value, label, placeholder = "" } = box.dataset;
    const input = lab.create("input", { value, placeholder, autocomplete: "off", spellcheck: false });
    const [choice] = JSON.parse(key);
    const waits = ["warmup", "unit"].includes(choice); // half of it means something else: "2" of "2 weeks"
    input.setAttribute("aria-label", label);
    input.oninput = () => {
      lab.choices.type(key, input.value);
      clearTimeout(timers.get(box));
      if (!waits) timers.set(box, setTimeout(read, PAUSE, box));
    };
    input.onblur = () => read(box);
    input.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      if (lab.choices.typedIn(key) !== undefined) read(box);
      else if (choice === "warmup" && input.ariaInvalid !== "true") lab.line.set(lab.line.value); // now the user's own
    };
    box.replaceChildren(input);
  });

  // With another unit of time, every box for a time reads differently.
  document.addEventListener("lab-choices", ({ detail: topics }) => {
    if (topics.includes("unit") && document.getElementById("line-box")) lab.redrawPage();
  });

  lab.on("click", "#outdated button", () => document.querySelectorAll(".box").forEach(read));
  lab.on("change", "[data-values]", (holder, { target }) => {
    const place = target.selectedIndex ?? [...holder.querySelectorAll("input")].indexOf(target);
    apply(holder, JSON.parse(holder.dataset.values)[place]);
  });
  lab.on("click", "button[data-sets]", (button) => apply(button, JSON.parse(button.dataset.value)));
  lab.on("click", "[data-resets]", (button) => {
    lab.choices.set(...JSON.parse(button.dataset.resets).map((place) => [place, null]));
  });

  const thumbOf = (slider) => slider.querySelector("[role=slider]");
  const numberIn = (thumb, name) => Number(thumb.getAttribute(`aria-value${name}`));

  /** Returns whether the value can be used: while it is being typed, it may not yet be. */
  function slid(slider, value) {
    const [thumb, holder] = [thumbOf(slider), slider.closest("[data-sets]")];
    const inRange = value >= numberIn(thumb, "min") && value <= numberIn(thumb, "max");
    if (!inRange || (holder?.dataset.whole === "true" && !Number.isInteger(value))) return false;
    const known = shown.get(slider);
    shown.set(slider, value);
    if (holder && known !== undefined && value !== known) apply(holder, value);
    return true;
  }

  lab.onElement(".dash-slider-container [role=slider]", (thumb) => {
    slid(thumb.closest(".dash-slider-container"), numberIn(thumb, "now"));
  });

  // A slider's thumb has its new value 10 ms before a Dash callback would.
  new MutationObserver((changes) => {
    for (const { target: thumb } of changes) {
      const slider = thumb.closest(".dash-slider-container");
      if (slider) slid(slider, numberIn(thumb, "now"));
    }
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });

  // What a slider's box shows must be what applies: the nearest allowed value, or the last one.
  lab.on("focusout", ".dash-range-slider-input", (box) => {
    const slider = box.closest(".dash-slider-container");
    const thumb = thumbOf(slider);
    const typed = Number(box.step) === 1 ? Math.round(box.valueAsNumber) : box.valueAsNumber;
    const allowed = Math.max(numberIn(thumb, "min"), Math.min(typed, numberIn(thumb, "max")));
    const value = Number.isNaN(typed) ? shown.get(slider) : allowed;
    slid(slider, value);
    const target = slider.id.startsWith("{") ? JSON.parse(slider.id) : slider.id;
    setTimeout(() => lab.setProps(target, { value })); // once Dash has adjusted it
  });

  lab.on("keydown", ".dash-range-slider-input", (box, event) => {
    if (event.key !== "Enter") return;
    box.blur();
    box.focus();
  });

  lab.fields = {
    /** Show a value that the user did not just enter here. Unless `forced`, their typing stays. */
    show(control, value, forced = false) {
      if (control.matches(".box")) {
        const typing = lab.choices.typedIn(control.dataset.key) !== undefined;
        if (!control.firstChild || (typing && !forced)) return;
        if (control.firstChild.value !== value) control.firstChild.value = value;
        if (control.firstChild.ariaInvalid === "true") complain(control, "");
      } else if (control.matches(".dash-slider-container")) {
        if (value === null || value === shown.get(control)) return;
        shown.set(control, value);
        lab.setProps(control.id, { value, max: Math.max(value, numberIn(thumbOf(control), "max")) });
      } else if (control.matches("select")) {
        control.selectedIndex = value;
      } else if (dash_component_api.getLayout(control.id).props.value !== value) {
        lab.setProps(control.id, { value });
      }
    },
  };
}

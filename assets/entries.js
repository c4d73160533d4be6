// What the user enters goes into the store "entries", and Dash does the rest: see
// components/frame/parts.py. Sliders and the line take the one fast path, `hurry`, on their way.
{
  const REST = 250; // milliseconds after which a slider counts as released
  const known = new Map(); // the last value of each control
  let unsent = []; // the entries of a gesture that is still going on
  let last = 0;
  let timer = null;
  let asking = false;
  let next = null;

  const stored = (id) => dash_component_api.getLayout(id).props.data;

  /** All that the server has not seen yet. */
  const unseen = () => [...(stored("entries") ?? []), ...unsent].filter(({ number }) => number > stored("tab").seen);

  function numbered(entries, control = "") {
    last = Math.max(last, stored("tab").seen);
    return entries.map(([key, value]) => ({ number: ++last, key, value, control }));
  }

  function send() {
    clearTimeout(timer);
    if (!unsent.length) return;
    const data = unseen();
    unsent = [];
    lab.setProps("entries", { data });
  }

  /** One request is in flight, and only the newest value follows it. Dash would queue them all. */
  async function redraw(group, rest) {
    if (asking) return (next = [group, rest]);
    const hurried = group.split(" ").map((name) => document.querySelector(`[data-hurried-by="${name}"]`));
    const parts = hurried.map(({ id }) => JSON.parse(id));
    asking = true;
    try {
      const response = await fetch(`${lab.prefix}api/parts`, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify({ tab: stored("tab"), entries: unseen(), parts }),
      });
      const drawn = response.ok ? await response.json() : [];
      for (const [place, children] of drawn.entries()) {
        if (unsent.length) lab.setProps(parts[place], { children });
        await new Promise(requestAnimationFrame); // the plot first
      }
    } catch {
      // The callback that follows reports any failure.
    }
    asking = false;
    const waiting = next;
    next = null;
    if (waiting) redraw(...waiting);
    else timer = setTimeout(send, rest);
  }

  /** Whether something was entered that the page does not show yet. */
  lab.isBehind = () => Boolean(stored("tab")) && unseen().length > 0;

  /** Each entry is a key and a value. */
  lab.enter = (entries, control) => {
    unsent.push(...numbered(entries, control));
    send();
  };

  /** The same, but the parts that `group` names are redrawn first, and the others after a rest. */
  lab.hurry = (group, entries, control = group, rest = REST) => {
    clearTimeout(timer);
    unsent = [...unsent.filter((entry) => entry.control !== control), ...numbered(entries, control)];
    redraw(group, rest);
  };

  /** Controls also report the value that the server gave them, which is no entry. */
  function report({ control, sets, shown, hurries }, value) {
    const [name, text] = [control + shown, JSON.stringify(value ?? null)];
    if (text === (known.get(name) ?? JSON.stringify(JSON.parse(shown)[1]))) return;
    known.set(name, text);
    const entries = JSON.parse(sets).map((key) => [key, value ?? null]);
    if (hurries) lab.hurry(hurries, entries, control);
    else lab.enter(entries, control);
  }

  window.dash_clientside.lab.entered = (values, ids) => ids.forEach((id, place) => report(id, values[place]));

  // A click on a link may leave the page before Dash has run that callback.
  lab.on("focusout", ".box input", (box) => report(JSON.parse(box.id), box.value));

  // A slider's thumb has its new value well before a callback would.
  new MutationObserver((changes) => {
    for (const { target: thumb } of changes) {
      const slider = thumb.closest(`[id*='"hurries"']`);
      if (slider) report(JSON.parse(slider.id), Number(thumb.ariaValueNow));
    }
  }).observe(document.body, { subtree: true, attributeFilter: ["aria-valuenow"] });

  lab.on("click", "[data-enters]", (button) => lab.enter(JSON.parse(button.dataset.enters)));
  lab.on("pointerdown", "a, button", send);
  window.addEventListener("pagehide", send);

  // A download takes the choices as they are at the click.
  lab.on("formdata", "form", (_, { formData }) => {
    formData.set("tab", JSON.stringify([stored("tab"), unseen()]));
  });
}

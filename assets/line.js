// The one warm-up line: a handle over every plot, which moves without asking the server.
// It is HTML because Plotly's own editable shapes tilt, and move in one plot only.
{
  const KEY_DELAY = 200; // a held arrow key is one move
  let box = null;
  let value = 0;
  let timer = null;

  /** Where a holder puts a count of observations, in pixels, and the reverse. */
  function scaleOf(holder) {
    if (holder.dataset.span) {
      const perPixel = Number(holder.dataset.span) / holder.clientWidth;
      const [width, height] = [holder.clientWidth, holder.clientHeight];
      const toPixel = (cut) => Math.min(cut / perPixel, width);
      return { left: 0, width, top: 0, height, toPixel, toCut: (pixel) => pixel * perPixel };
    }
    const graph = holder.querySelector(".js-plotly-plot");
    const { xaxis, yaxis } = graph?._fullLayout ?? {};
    if (!xaxis?._length || !graph.data?.length) return null;
    const { start, interval } = graph.layout.meta;
    const lowest = xaxis.type === "log" ? 1 : 0;
    return {
      left: xaxis._offset,
      width: xaxis._length,
      top: yaxis._offset,
      height: yaxis._length,
      toPixel: (cut) => xaxis.d2p(start + interval * Math.max(cut, lowest)),
      toCut: (pixel) => (xaxis.p2d(pixel) - start) / interval,
    };
  }

  function place(holder, scale = scaleOf(holder)) {
    const handle = holder.querySelector(".handle");
    const pixel = scale?.toPixel(value);
    handle.hidden = !(pixel > -1 && pixel < scale.width + 1);
    handle.setAttribute("aria-valuenow", value);
    if (handle.hidden) return;
    handle.style.transform = `translate(${scale.left + pixel}px, ${scale.top}px)`;
    handle.style.height = `${scale.height}px`;
  }

  function placeAll() {
    const holders = [...document.querySelectorAll(".with-line:has(> .handle)")];
    const scales = holders.map(scaleOf); // all reads before any write: one layout, not nine
    holders.forEach((holder, i) => place(holder, scales[i]));
  }

  function move(cut) {
    value = Math.max(0, Math.min(Math.round(cut), Number(box.max)));
    if (box.valueAsNumber !== value) box.value = value;
    placeAll();
    document.dispatchEvent(new CustomEvent("lab-line-move", { detail: value }));
  }

  function commit() {
    clearTimeout(timer);
    // A page that listens for the event itself spares Dash a round of callbacks.
    const event = new CustomEvent("lab-line-set", { detail: value, cancelable: true });
    if (document.dispatchEvent(event)) lab.setProps("cut", { data: value });
  }

  function commitSoon() {
    clearTimeout(timer);
    timer = setTimeout(commit, KEY_DELAY);
  }

  function drag(holder, handle, down) {
    const scale = scaleOf(holder);
    const grip = down.clientX - scale.toPixel(value);
    handle.setPointerCapture(down.pointerId);
    handle.onpointermove = (event) =>
      move(scale.toCut(Math.max(0, Math.min(event.clientX - grip, scale.width))));
    handle.onlostpointercapture = () => {
      handle.onpointermove = null;
      commit();
    };
  }

  function press(event) {
    const leap = Math.max(2, Math.round(box.max / 50));
    const step = event.shiftKey ? 10 : 1;
    const change = {
      ArrowRight: step,
      ArrowUp: step,
      ArrowLeft: -step,
      ArrowDown: -step,
      PageUp: leap,
      PageDown: -leap,
      Home: -Infinity,
      End: Infinity,
    }[event.key];
    if (change === undefined) return;
    event.preventDefault();
    move(value + change);
    commitSoon();
  }

  function addHandle(holder) {
    const handle = Object.assign(document.createElement("div"), {
      className: "handle",
      role: "slider",
      tabIndex: 0,
      ariaLabel: "Warm-up line",
      ariaValueMin: 0,
      ariaValueMax: box.max,
      title: "Drag, or use the arrow keys",
      onpointerdown: (event) => drag(holder, handle, event),
      onkeydown: press,
    });
    holder.append(handle);
    place(holder);
  }

  function takeTyped() {
    if (Number.isNaN(box.valueAsNumber)) box.value = value;
    else lab.line.set(box.valueAsNumber);
  }

  function addBox(place) {
    value = Number(place.dataset.value);
    box = Object.assign(document.createElement("input"), {
      type: "number",
      min: 0,
      max: place.dataset.max,
      step: 1,
      value,
      ariaLabel: place.dataset.label,
      onchange: takeTyped,
      onkeydown(event) {
        // Enter on the unchanged default makes it the user's own choice.
        if (event.key === "Enter" && box.valueAsNumber === value) commit();
      },
    });
    place.replaceChildren(box);
    for (const handle of document.querySelectorAll(".handle")) handle.remove();
  }

  lab.onRender(() => {
    const boxPlace = document.getElementById("line-box");
    if (!boxPlace) return;
    if (!boxPlace.firstChild) addBox(boxPlace);
    document.querySelectorAll(".with-line:not(:has(> .handle))").forEach(addHandle);
  });
  lab.onGraph((graph) => {
    const holder = graph.closest(".plot");
    const follow = () => holder.querySelector(".handle") && place(holder);
    graph.on("plotly_afterplot", follow);
    follow();
  });
  window.addEventListener("resize", placeAll);

  lab.line = {
    get value() {
      return value;
    },
    set(cut) {
      move(cut);
      commit();
    },
  };
}

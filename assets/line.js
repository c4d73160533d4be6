// The one warm-up line: a handle over every plot, which moves without asking the server.
// It is HTML because Plotly's own editable shapes tilt, and move in one plot only.
{
  const KEY_DELAY = 200; // a held arrow key is one move
  let value = 0;
  let longest = 0;
  let key = ""; // what a move is entered for; empty on a page without an analysis
  let timer = null;
  let moving = false;

  /** Where a holder puts a count of observations, in pixels, and the reverse. */
  function scaleOf(holder) {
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
      toReading: (cut) => Number((start + interval * cut).toPrecision(4)),
      toCut: (pixel) => (xaxis.p2d(pixel) - start) / interval,
    };
  }

  function place(handle, scale = scaleOf(handle.parentNode)) {
    const pixel = scale?.toPixel(value);
    const shows = pixel > -1 && pixel < scale.width + 1;
    handle.style.display = shows ? "block" : "";
    Object.assign(handle, { ariaValueMin: 0, ariaValueMax: longest, ariaValueNow: value });
    if (!shows) return;
    handle.dataset.reading = scale.toReading(value).toLocaleString("en");
    handle.style.transform = `translate(${scale.left + pixel}px, ${scale.top}px)`;
    handle.style.height = `${scale.height}px`;
  }

  function placeAll() {
    const handles = [...document.querySelectorAll(".handle")];
    const scales = handles.map((handle) => scaleOf(handle.parentNode)); // all reads before any write
    handles.forEach((handle, i) => place(handle, scales[i]));
  }

  function move(cut) {
    moving = true;
    value = Math.max(0, Math.min(Math.round(cut), longest));
    placeAll();
    document.dispatchEvent(new CustomEvent("lab-line-move", { detail: value }));
  }

  function commit() {
    clearTimeout(timer);
    timer = null;
    moving = false;
    if (key) lab.hurry("line", [[JSON.parse(key), value]], "line", KEY_DELAY / 4);
  }

  function commitSoon() {
    clearTimeout(timer);
    timer = setTimeout(commit, KEY_DELAY);
  }

  function drag(handle, down) {
    const scale = scaleOf(handle.parentNode);
    const grip = down.clientX - scale.toPixel(value);
    handle.setPointerCapture(down.pointerId);
    handle.onpointermove = (event) =>
      move(scale.toCut(Math.max(0, Math.min(event.clientX - grip, scale.width))));
    handle.onlostpointercapture = () => {
      handle.onpointermove = null;
      if (moving) commit();
    };
  }

  function press(_, event) {
    const leap = Math.max(2, Math.round(longest / 50));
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

  /** The server says where the line stands: see `line_place` in components/frame/widgets.py. */
  function follow({ dataset }) {
    [longest, key] = [Number(dataset.max), dataset.key];
    if (!moving) value = Number(dataset.cut);
    placeAll();
  }

  lab.onElement("#line", (line) => {
    follow(line);
    new MutationObserver(() => follow(line)).observe(line, { attributes: true });
  });
  lab.on("pointerdown", ".handle", drag);
  lab.on("keydown", ".handle", press);
  lab.on("focusout", ".handle", () => timer !== null && commit());
  lab.onGraph((graph) => {
    const keepUp = () => graph.closest(".plot")?.querySelectorAll(".handle").forEach((handle) => place(handle));
    graph.on("plotly_afterplot", keepUp);
    keepUp();
  });
  window.addEventListener("resize", placeAll);

  lab.line = {
    get value() {
      return value;
    },
    get longest() {
      return longest;
    },
    set(cut) {
      move(cut);
      commit();
    },
  };
}

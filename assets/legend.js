// Each plot's legend, from the entries that components/figures/to_plotly.py puts in the figure.
lab.onGraph((graph) => {
  const row = Object.assign(document.createElement("div"), { className: "legend-row" });
  graph.closest(".plot").querySelector(".legend-row")?.remove();
  graph.closest(".plot").append(row);
  let shown = null;

  function entry({ name, colour, look }) {
    const key = Object.assign(document.createElement("span"), {
      className: `key-${look}`,
      textContent: name,
    });
    key.style.setProperty("--colour", colour);
    return key;
  }

  function update() {
    const entries = graph.layout?.meta?.legend ?? [];
    if (JSON.stringify(entries) === shown) return;
    shown = JSON.stringify(entries);
    row.replaceChildren(...entries.map(entry));
  }

  graph.on("plotly_afterplot", update);
  update();
});

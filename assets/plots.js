// What every plot gets: a button that enlarges it, and the page's shared zoom.
{
  lab.on("click", ".enlarge", (button) => {
    const holder = button.closest(".plot");
    holder.toggleAttribute("data-enlarged");
    (holder.closest(".panel") ?? holder).scrollIntoView({ block: "nearest" });
  });
  document.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") document.querySelector("[data-enlarged]")?.removeAttribute("data-enlarged");
  });

  // Plotly would take a swipe for a zoom, and the page could not be scrolled over a plot.
  document.addEventListener(
    "touchstart",
    (event) => event.target.closest?.(".js-plotly-plot") && event.stopPropagation(),
    { capture: true, passive: true },
  );

  const zoomTo = (range) => lab.enter([[["view", "zoom"], range]]);

  lab.onGraph((graph) => {
    if (!graph.closest(".with-line") || !document.getElementById("zoom")) return;
    graph.on("plotly_doubleclick", () => zoomTo(null));
    graph.on("plotly_relayout", (change) => {
      if (!("xaxis.range[0]" in change)) return;
      const { start, interval } = graph.layout.meta;
      const isLog = graph.layout.xaxis.type === "log";
      const ends = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
      const [first, last] = ends.map((end) => ((isLog ? 10 ** end : end) - start) / interval);
      const from = Math.max(0, Math.min(Math.floor(first), lab.line.longest - 1));
      zoomTo([from, Math.min(lab.line.longest + 1, Math.max(Math.ceil(last), from + 2))]);
    });
  });
}

// This tab's choices. The tab keeps its own copy, so that two tabs never disturb each other;
// the server keeps the latest, for new tabs and later days.
{
  const SAVE_DELAY = 300;
  const analysisId = location.pathname.slice(lab.prefix.length).split("/")[1];
  const key = `choices:${analysisId}`;
  let timer = null;

  function remember() {
    sessionStorage.setItem(key, JSON.stringify(lab.choices.value));
    sessionStorage.setItem("last", analysisId);
  }

  function save() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    lab.send("PUT", `api/choices/${analysisId}`, lab.choices.value);
  }

  lab.choices = {
    value: null,
    remembered: () => JSON.parse(sessionStorage.getItem(key)),

    /** Take what the server sent: at first the page's own choices, later changed ones. */
    replace(choices) {
      if (!choices) return;
      const first = this.value === null;
      this.value = structuredClone(choices);
      if (first) remember();
      else this.edit(() => {});
    },

    edit(change) {
      change(this.value);
      remember();
      clearTimeout(timer);
      timer = setTimeout(save, SAVE_DELAY);
    },
  };

  window.addEventListener("pagehide", save);

  function showOutput(name) {
    if (name === lab.choices.value.output) return;
    lab.choices.edit((choices) => {
      choices.output = name;
      delete choices.view.zoom;
    });
  }

  lab.on("click", "a[data-output]", (link) => showOutput(link.dataset.output));
  lab.on("change", "#output-picker", (picker) => {
    showOutput(picker.value);
    location.reload();
  });
}

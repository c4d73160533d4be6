// Dash's slider keeps the last keystroke that was in range, while its box goes on to show the
// nearest allowed value. What the box shows must be what applies.
lab.on("focusout", ".dash-range-slider-input", (box) => {
  const { id } = box.closest(".dash-slider-container");
  const target = id.startsWith("{") ? JSON.parse(id) : id;
  setTimeout(() => lab.setProps(target, { value: box.valueAsNumber })); // once Dash has adjusted it
});

lab.on("keydown", ".dash-range-slider-input", (box, event) => {
  if (event.key !== "Enter") return;
  box.blur();
  box.focus();
});

// Mends Dash's controls for screen readers and keyboards.

// Radio buttons and checkboxes come nested in a listbox's options, which hides what they are.
function unwrapOptions() {
  for (const list of document.querySelectorAll(".dash-radioitems, .dash-checklist")) {
    if (list.role === "listbox") list.role = list.matches(".dash-checklist") ? "group" : "radiogroup";
    for (const option of list.querySelectorAll("label[aria-selected]")) {
      option.removeAttribute("role");
      option.removeAttribute("aria-selected");
    }
  }
}
new MutationObserver(unwrapOptions).observe(document.body, {
  subtree: true,
  attributeFilter: ["aria-selected"],
});

// The controls take no accessible names, so each gets that of the field that it stands in.
lab.onRender(() => {
  unwrapOptions();
  // A dropdown takes the keyboard's focus in an input that is hidden from screen readers.
  for (const input of document.querySelectorAll(".dash-dropdown-focus-target[aria-hidden]")) {
    input.removeAttribute("aria-hidden");
  }
  const unnamed = [
    "input:not([type=radio], [type=checkbox])",
    "textarea",
    "select",
    "[role=slider]",
    "[role=group]",
    "[role=radiogroup]",
    ".dash-dropdown",
  ].map((control) => `.field ${control}:not([data-named])`);
  for (const control of document.querySelectorAll(unnamed.join())) {
    const field = control.closest(".field");
    const label = field.dataset.spoken ?? field.querySelector(".label").textContent;
    const isSliderBox = control.matches(".slider input, .dash-slider-container input");
    control.dataset.named = "";
    control.removeAttribute("aria-labelledby");
    control.setAttribute("aria-label", isSliderBox ? `${label}, exact value` : label);
  }
  const heading = document.querySelector("main h1")?.textContent;
  const title = heading && heading !== "Warmup Lab" ? `${heading} · Warmup Lab` : "Warmup Lab";
  if (document.title !== title) document.title = title;
});

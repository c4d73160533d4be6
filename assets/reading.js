// A dropdown takes the keyboard's focus in an input that Dash hides from screen readers.
lab.onRender(() => {
  for (const input of document.querySelectorAll(".reading .dash-dropdown-focus-target[aria-hidden]")) {
    input.removeAttribute("aria-hidden");
  }
});

/* The Assumptions page: its controls are filled as it is drawn. */
(() => {
  const refused = () => [...document.querySelectorAll(".assumptions .input [aria-invalid=true]")];

  document.addEventListener("polio:drawn", ({ detail }) => {
    if (detail.controls && detail.link.trim() === window.polio.link()) window.polio.showControls(detail.controls);
  });
  document.addEventListener("polio:edited", ({ detail: { action, origin, problem } }) => {
    if (problem || !action) return;
    if (action.type === "save-situation" && document.querySelector(".assumptions")) {
      dash_clientside.set_props("assumptions-save", { data: { link: window.polio.link(), at: Date.now() } });
    }
    for (const entry of refused()) {
      const control = entry.closest("[data-control]");
      const reset = action.type === "reset-input" && (!action.name || action.name === control.dataset.control);
      if (reset || action.type === "setting") {
        entry.setAttribute("aria-invalid", false);
        control.querySelector(".problem").textContent = "";
      } else if (origin?.closest("#short-form") && control.closest("#short-form")) {
        // An answer refused for clashing with another is tried again once that one changes.
        entry.dispatchEvent(new Event("change", { bubbles: true }));
      }
    }
  });
})();

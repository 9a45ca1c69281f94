// Approving typesets a report, which takes a moment: show that, and ignore a second click.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.matches("[data-slow]")) return;
  if (form.ariaBusy === "true") event.preventDefault();
  form.ariaBusy = "true";
});

// The back button can restore the page as it was left.
window.addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("[data-slow]")) form.ariaBusy = null;
});

// A form that comes back refused opens at its first fault, which may lie below the window.
document.querySelector("form [aria-invalid=true]")?.focus();

// A step's panel lies over the page, so it closes as a menu does. What was typed in it stays.
const openSteps = () => document.querySelectorAll("details.step[open]");
document.addEventListener("click", ({ target }) => {
  for (const step of openSteps()) step.open = step.contains(target);
});
document.addEventListener("keydown", ({ key }) => {
  for (const step of key === "Escape" ? openSteps() : []) {
    step.open = false;
    step.querySelector("summary").focus();
  }
});

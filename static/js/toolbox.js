// Shows only the inputs that apply. The server drops the others, so nothing depends on this.
function showWhatApplies() {
  for (const input of document.querySelectorAll("[data-when]")) {
    const conditions = Object.entries(JSON.parse(input.dataset.when));
    const applies = conditions.every(([name, values]) => values.includes(input.form.elements[name].value));
    input.closest(".field").hidden = !applies;
  }
}

document.addEventListener("input", () => {
  showWhatApplies();
  // A result beside inputs that did not give it would look right and be wrong.
  document.querySelector("[data-outdated]")?.removeAttribute("hidden");
});

window.addEventListener("pageshow", showWhatApplies);
showWhatApplies();
document.querySelector('[aria-invalid="true"]')?.focus();

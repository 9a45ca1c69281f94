// Asks what each previewed trace is, then stores them. The page stays, so a refusal loses nothing.
const form = document.getElementById("add-tables");
const tables = form.querySelector("[data-tables]");
const fault = form.querySelector("[data-fault]");
// Kept, so that correcting the preview does not undo the answers.
const asked = new Map();
const field = (fieldset, name) => fieldset.querySelector(`[data-field="${name}"]`);

form.addEventListener("table-preview", ({ detail }) => {
  tables.replaceChildren(
    ...detail.traces.map((trace, index) => {
      const key = `${index} ${trace.name}`;
      if (!asked.has(key)) asked.set(key, proposed(trace));
      const fieldset = asked.get(key);
      fieldset.querySelector("legend").textContent = trace.unit ? `${trace.name} (${trace.unit})` : trace.name;
      fieldset.querySelector("[data-from-file]").hidden = !(trace.has_uncertainty || trace.uncertainty_ranges?.length);
      field(fieldset, "k_text").placeholder = trace.has_k ? "as in the file" : "";
      return fieldset;
    }),
  );
  form.querySelector("[data-store]").hidden = !tables.children.length;
  fault.hidden = true;
});

function proposed(trace) {
  const fieldset = form.querySelector(":scope > template").content.firstElementChild.cloneNode(true);
  field(fieldset, "quantity").value = trace.quantity ?? "";
  field(fieldset, "polarisation").value = trace.polarisation ?? "";
  return fieldset;
}

function described(fieldset, trace) {
  const filled = [...fieldset.querySelectorAll("[data-field]")].filter((input) => input.value);
  return { trace, ...Object.fromEntries(filled.map((input) => [input.dataset.field, input.value])) };
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  const body = new FormData(form);
  const token = body.get("csrfmiddlewaretoken");
  body.delete("csrfmiddlewaretoken");
  body.set("tables", JSON.stringify([...tables.children].map(described).filter((table) => table.quantity !== "skip")));
  form.ariaBusy = "true";
  try {
    const response = await fetch(form.action, { method: "POST", body, headers: { "X-CSRFToken": token } });
    if (response.ok) return location.reload();
    fault.textContent = (await response.json()).error.message;
  } catch {
    fault.textContent = "The server could not be reached. Nothing was stored; try again.";
  }
  form.ariaBusy = null;
  fault.hidden = false;
});

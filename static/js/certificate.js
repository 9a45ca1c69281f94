// Asks what each previewed trace is, then stores them. The page stays, so a refusal loses nothing.
import { post } from "./requests.js";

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
  clearFault();
});

// No calibration table holds a two-port's reverse transmission.
function proposed(trace) {
  const fieldset = form.querySelector(":scope > template").content.firstElementChild.cloneNode(true);
  field(fieldset, "quantity").value = trace.quantity ?? (trace.name === "|S12|" ? "skip" : "");
  field(fieldset, "polarisation").value = trace.polarisation ?? "";
  return fieldset;
}

function described(fieldset, trace) {
  const filled = [...fieldset.querySelectorAll("[data-field]")].filter((input) => input.value);
  return { trace, ...Object.fromEntries(filled.map((input) => [input.dataset.field, input.value])) };
}

// The answer names fields as the API does. A wrong unit means that the wrong quantity was chosen.
const ASKED_AS = { uncertainty: "uncertainty_text", uncertainty_ranges: "uncertainty_text", k: "k_text", unit: "quantity" };

function clearFault() {
  fault.hidden = true;
  for (const fieldset of asked.values()) {
    fieldset.querySelector(".error")?.remove();
    fieldset.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
  }
}

function showFault({ message, fields = [] }, sent) {
  const [first] = fields;
  const fieldset = sent.length === 1 ? sent[0] : sent[first?.row];
  const input = first && fieldset && field(fieldset, CSS.escape(ASKED_AS[first.field] ?? first.field));
  if (!input) return Object.assign(fault, { textContent: message, hidden: false });
  input.after(Object.assign(document.createElement("span"), { className: "error", role: "alert", textContent: message }));
  input.ariaInvalid = "true";
  input.focus();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (form.ariaBusy === "true") return;
  const body = new FormData(form);
  body.set("tables", JSON.stringify([...tables.children].map(described).filter((table) => table.quantity !== "skip")));
  const sent = [...tables.children].filter((fieldset) => field(fieldset, "quantity").value !== "skip");
  form.ariaBusy = "true";
  clearFault();
  try {
    const response = await post(form.action, body);
    if (response.ok) return location.reload();
    const signedOut = { message: "You are signed out. Sign in again in another tab, then store the tables again." };
    showFault(response.status === 401 ? signedOut : response.json().error, sent);
  } catch {
    showFault({ message: "The server could not be reached. Nothing was stored; try again." }, sent);
  }
  form.ariaBusy = null;
});

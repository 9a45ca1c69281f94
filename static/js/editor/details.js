// Draws what belongs to the whole budget: its heading, its details and its model.
import { byId, counted, editor, element, lines, setText, show } from "./page.js";

export const detailInputs = new Map(
  [...editor.querySelectorAll(":is(input, select, textarea)[data-field]")].map((input) => [input.dataset.field, input]),
);

// A line breaks between its parts, so that a band or an edition's name stays whole.
function drawSummary(summary, parts) {
  const shown = parts.filter(Boolean);
  if (summary.textContent === shown.join(" · ")) return;
  summary.replaceChildren(...shown.flatMap((part) => [" · ", element("span", {}, part)]).slice(1));
}

export function drawDetails(cells) {
  for (const [field, input] of detailInputs) show(input, cells[field]);
  const chosen = (field) => cells[field] && detailInputs.get(field).selectedOptions[0].text;
  setText(byId("heading"), cells.title || "Untitled");
  drawSummary(byId("scope"), [
    chosen("measurement_type"),
    [cells.band_low, cells.band_high].filter(Boolean).join(" to "),
    chosen("setup"),
    cells.distance_m && `${cells.distance_m} m`,
    cells.polarisation,
    cells.reference_edition,
  ]);
  const pairs = lines(cells.correlations).filter((pair) => pair.trim()).length;
  drawSummary(byId("model-summary"), [
    cells.model.trim() || "Plain sum",
    pairs ? counted(pairs, "correlated pair") : "no correlations",
    cells.coverage,
  ]);
}

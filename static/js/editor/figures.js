// Draws the server's answer: the result, each row's figures, and what is at fault.
import { inputFor } from "./focus.js";
import { byId, drawMarkup, editor, element, forgetMarkup, setText, show, table } from "./page.js";
import { differs, partsOf, views } from "./table.js";

let shownErrors = [];

new ResizeObserver(([{ target, contentRect }]) => {
  target.parentElement.style.height = `${contentRect.height}px`;
}).observe(byId("figures"));

// Only what differs is replaced, which the browser paints sooner than new markup.
function patch(shown, fresh) {
  const [before, after] = [[...shown.childNodes], [...fresh.childNodes]];
  if (before.length !== after.length) return shown.replaceChildren(...after);
  before.forEach((node, index) => {
    if (node.isEqualNode(after[index])) return;
    if (node.hasChildNodes() && node.cloneNode().isEqualNode(after[index].cloneNode())) patch(node, after[index]);
    else node.replaceWith(after[index]);
  });
}

function flagRow({ body }, message) {
  body.querySelector(".mistake").hidden = false;
  body.querySelector(".messages").hidden = false;
  body.querySelector(".messages td").append(message);
}

// A row's error stands under its line in the table, and also beside its field if that is in the panel.
function drawError(error, id) {
  const message = (text) => element("p", { className: "error", dataset: { message: "" } }, text);
  const input = inputFor(error.row, error.field);
  const field = input?.closest(".field:not([hidden])");
  const inTable = message(error.message);
  // Under a field's own label, the row and the label need no repeating.
  const beside = field?.appendChild(message(error.reason ?? error.message));
  if (views.has(error.row)) flagRow(views.get(error.row), inTable);
  if (input?.closest("details")) input.closest("details").open = true;
  (beside ?? inTable).id = id;
  input?.setAttribute("aria-invalid", "true");
  input?.setAttribute("aria-describedby", id);
}

function drawErrors(errors) {
  if (shownErrors.length) {
    for (const message of editor.querySelectorAll("[data-message]")) message.remove();
    for (const part of table.querySelectorAll(".mistake, .messages")) part.hidden = true;
    for (const input of editor.querySelectorAll("[aria-describedby^=editor-error]")) {
      input.removeAttribute("aria-invalid");
      input.removeAttribute("aria-describedby");
    }
  }
  shownErrors = errors;
  for (const [index, error] of errors.entries()) drawError(error, `editor-error-${index}`);
}

function drawFaults({ body, panel }, faults) {
  const text = faults && `Before approval: ${faults}`;
  Object.assign(panel.querySelector(".faults"), { hidden: !faults, textContent: text });
  Object.assign(body.querySelector(".obstacle"), { hidden: !faults, title: text, ariaLabel: text });
}

function drawRowFigures(view, { symbol, u, computed = {}, basis = "", faults = [], working = "" }) {
  if (differs(view, "u", u)) {
    const className = /\d/.test(u ?? "") ? "" : "wordy";
    Object.assign(view.body.querySelector("[data-u]"), { className, textContent: u || "—" });
  }
  if (symbol && differs(view, "symbol", ...symbol)) {
    for (const { children } of partsOf(view, ".typeset")) [children[0].textContent, children[1].textContent] = symbol;
  }
  if (differs(view, "basis", basis)) view.panel.querySelector(".basis").textContent = basis;
  if (differs(view, "faults", ...faults)) drawFaults(view, faults.join("; "));
  if (view.hasForm) drawMarkup(view.panel.querySelector(".working"), working);
  for (const [field, input] of view.cells) {
    if (!input.readOnly && !input.disabled) continue;
    show(input, computed[field] ?? "");
    if (input.title !== input.value) input.title = input.value;
    if (field === "k") input.toggleAttribute("hidden", !computed.k);
  }
}

function drawReadiness(tone, text) {
  const badge = byId("readiness");
  if (badge.textContent !== text) Object.assign(badge, { className: text && `badge ${tone}`, textContent: text });
}

export function drawPreview({ figures, findings, rows, row_unit: unit, errors, obstacles }) {
  patch(byId("figures"), element("div", { innerHTML: figures }));
  drawMarkup(byId("findings"), findings);
  if (errors.length) drawReadiness("bad", `${errors.length} to correct`);
  else if (obstacles) drawReadiness("warn", `${obstacles} to settle`);
  else drawReadiness("good", "Ready");
  for (const [id, view] of views) drawRowFigures(view, rows[id]);
  for (const head of table.tHead.querySelectorAll("[data-unit]")) setText(head, unit && `/ ${unit}`);
  drawErrors(errors);
}

// Without an answer, the old figures would pass for those of the new entries.
export function dropFigures() {
  byId("u-lab").textContent = "—";
  drawReadiness("", "");
  for (const view of views.values()) drawRowFigures(view, {});
  for (const part of editor.querySelectorAll("[data-figure]:not(#u-lab), #obstacles")) part.remove();
  forgetMarkup(byId("findings"));
  for (const part of editor.querySelectorAll("[data-analysis]")) part.replaceChildren();
}

// Draws the budget as it is typed into the page. It knows no formula and reads no number.
import { drawCorrelations } from "./correlations.js";
import { draft } from "./draft.js";
import { byId, counted, editor, element, lines, show, table } from "./page.js";
import { wasExample } from "./rows.js";
import { computedFields, drawSource, sourceOf } from "./sources.js";

const rowTemplate = byId("row-template").content.querySelector("tbody");
const detailInputs = editor.querySelectorAll(":is(input, select, textarea)[data-field]");
const bodies = new Map();
const drawn = new WeakMap(); // a row's body → what it was last drawn from

export const bodyOf = (id) => bodies.get(id);
const hasModel = () => Boolean(draft.sheet.details.model.trim());
// A model is evaluated at the estimates, so with one they are a column of the table.
export const columns = () => [
  "symbol", "name", ...(hasModel() ? ["estimate"] : []), "limits", "distribution", "k", "sensitivity", "rationale",
];

function drawDetails(cells) {
  for (const input of detailInputs) show(input, cells[input.dataset.field]);
  const chosen = (field) => cells[field] && inputFor("", field).selectedOptions[0].text;
  setText(byId("heading"), cells.title || "Untitled");
  setText(byId("scope"), [
    chosen("measurement_type"),
    [cells.band_low, cells.band_high].filter(Boolean).join(" to "),
    chosen("setup"),
    cells.distance_m && `${cells.distance_m} m`,
    cells.polarisation,
    cells.reference_edition,
  ].filter(Boolean).join(" · "));
  const pairs = lines(cells.correlations).filter((pair) => pair.trim()).length;
  setText(byId("model-summary"), [
    cells.model.trim() || "Plain sum", pairs ? counted(pairs, "correlated pair") : "no correlations", cells.coverage,
  ].filter(Boolean).join(" · "));
}

function drawCells(body, row) {
  const computed = computedFields(row, draft.sheet.details);
  for (const input of body.querySelectorAll(":scope > :not(.source) [data-field]")) {
    const { field } = input.dataset;
    const isComputed = computed.includes(field);
    const flag = input.options ? "disabled" : "readOnly";
    if (!isComputed) show(input, field === "covers" ? "" : row[field]);
    else if (!input[flag]) show(input, "");
    if (!isComputed && input[flag]) input.title = "";
    input[flag] = isComputed;
  }
  if (!computed.includes("k")) body.querySelector("[data-field=k]").hidden = row.distribution !== "normal";
  const estimate = body.querySelector("[data-field=estimate]");
  const home = body.querySelector(hasModel() ? "td.estimate" : "label.estimate");
  if (estimate.parentElement !== home) home.append(estimate);
  for (const place of body.querySelectorAll(".estimate")) place.hidden = place !== home;
  for (const cell of body.querySelectorAll("[data-span]")) cell.colSpan = Number(cell.dataset.span) + hasModel();
}

function drawCovers(body, row) {
  const quantities = [...body.querySelector("[data-field=covers]").options];
  body.querySelector(".covers").replaceChildren(...lines(row.covers).map((quantity) => {
    const name = quantities.find((option) => option.value === quantity)?.text ?? quantity;
    const ariaLabel = `Remove ${name} from what ${row.symbol} covers`;
    return element("button", { type: "button", ariaLabel, dataset: { action: "uncover", quantity } }, `${name} ×`);
  }));
}

function drawRow(body, row) {
  drawCells(body, row);
  drawCovers(body, row);
  body.dataset.mark = row.mark;
  for (const part of body.querySelectorAll("[data-when]")) {
    part.hidden = part.dataset.when !== (wasExample(row) ? "edited" : row.mark);
    if (part.matches(".badge")) part.title = row.example_source;
  }
  const source = body.querySelector("[data-action=source]");
  source.textContent = `${sourceOf(row).short} ▾`;
  source.dataset.label = `${sourceOf(row).short}: source of`;
  source.classList.toggle("chosen", Boolean(row.source));
  for (const control of body.querySelectorAll("[data-label]")) {
    control.ariaLabel = `${control.dataset.label} ${row.symbol || "the row with no symbol"}`;
  }
  body.querySelector("[data-field=name]").title = row.name;
  // What the folded fields hold shows here unless it is the default.
  const typed = (field) => !sourceOf(row).computes.includes(field) && row[field];
  body.querySelector(".tags").textContent = [
    row.scu_only && "SCU only",
    typed("evaluation") === "A" && "Type A",
    typed("estimate") && !hasModel() && `estimate ${row.estimate}`,
    typed("dof") && `ν = ${row.dof}`,
    typed("uncorrected") && `uncorrected ${row.uncorrected}`,
  ].filter(Boolean).join(" · ");
  if (isOpen(row.id, "source")) drawSource(body.querySelector(".source"), row, draft.sheet.details.setup);
}

function drawRows({ details, rows }) {
  const focused = document.activeElement;
  const ids = new Set(rows.map((row) => row.id));
  for (const [id, body] of bodies) {
    if (!ids.has(id) && bodies.delete(id)) body.remove();
  }
  rows.forEach((row, index) => {
    if (!bodies.has(row.id)) bodies.set(row.id, document.importNode(rowTemplate, true));
    const body = bodyOf(row.id);
    if (table.tBodies[index] !== body) table.insertBefore(body, table.tBodies[index] ?? null);
    const heading = body.querySelector(".heading");
    heading.hidden = row.group === (rows[index - 1]?.group ?? "") && !heading.contains(focused);
    // Only the rows that changed are drawn, so that a long budget keeps up with typing.
    const state = [index, hasModel(), details.setup, wasExample(row), ...Object.entries(row).flat()];
    if (drawn.get(body)?.length === state.length && drawn.get(body).every((part, at) => part === state[at])) return;
    drawn.set(body, state);
    body.dataset.id = row.id;
    body.querySelector(".number").textContent = index + 1;
    drawRow(body, row);
  });
  table.querySelector(".col-estimate").hidden = !hasModel();
  table.classList.toggle("modelled", hasModel());
  byId("no-rows").hidden = rows.length > 0;
  if (focused !== document.activeElement && focused.isConnected) focused.focus();
}

export function drawBudget() {
  drawDetails(draft.sheet.details);
  drawCorrelations(draft.sheet);
  drawRows(draft.sheet);
}

// A row's panels are "source" and "more".
export const isOpen = (id, panel) => !bodyOf(id).querySelector(`tr.${panel}`).hidden;

export function unfold(id, panel, open) {
  const body = bodyOf(id);
  body.querySelector(`tr.${panel}`).hidden = !open;
  body.querySelector(`[data-action=${panel}]`).ariaExpanded = open;
  drawn.delete(body);
  drawRows(draft.sheet);
}

export function inputFor(rowId, field) {
  const selector = `[data-field="${CSS.escape(field)}"]`;
  if (rowId) return bodyOf(rowId)?.querySelector(field === "mark" ? "[data-action=keep]" : selector);
  return field === "correlations" ? byId("add-correlation") : [...detailInputs].find((input) => input.matches(selector));
}

// The input, with whatever hid it opened.
function revealed(rowId, field) {
  const inSource = field === "source" || field.includes(".");
  if (bodyOf(rowId) && inSource && !isOpen(rowId, "source")) unfold(rowId, "source", true);
  const input = inputFor(rowId, field) ?? (inSource ? inputFor(rowId, "source") : null);
  if (input?.closest("details")) input.closest("details").open = true;
  if (input?.closest(".more") && !isOpen(rowId, "more")) unfold(rowId, "more", true);
  if (input?.closest(".heading")) input.closest(".heading").hidden = false;
  return input;
}

export function enter(input) {
  const id = input.closest("#rows > tbody")?.dataset.id;
  if (id) revealed(id, input.dataset.field ?? "");
  input.focus();
  if (input.matches("[type=text], .reasons textarea")) input.select();
}

// A problem of the whole table, such as a quantity that no row covers, leads to "Add row".
export function goTo(rowId, field) {
  const input = revealed(rowId, field) ?? inputFor(rowId, "symbol") ?? editor.querySelector("[data-action=add]");
  input.focus();
  if (input.type === "text") input.select();
}

function drawErrors(errors) {
  for (const message of editor.querySelectorAll("[data-message]")) message.remove();
  for (const input of editor.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  errors.forEach((error, index) => {
    const input = revealed(error.row, error.field);
    const field = input?.closest(".field:not([hidden])");
    // Under a field's own label, the row and the label need no repeating.
    const text = (field && error.reason) || error.message;
    const message = element("p", { className: "error", id: `editor-error-${index}`, dataset: { message: "" } }, text);
    (field ?? bodyOf(error.row)?.querySelector(".messages"))?.append(message);
    input?.setAttribute("aria-invalid", "true");
    input?.setAttribute("aria-describedby", message.id);
  });
}

// Markup that is unchanged stays in place, and with it the focus and the scroll position.
export function drawMarkup(container, html) {
  if (drawn.get(container) === html && container.hasChildNodes()) return;
  drawn.set(container, html);
  container.innerHTML = html;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function drawRowFigures(body, { symbol, u, computed = {}, basis = "", faults = [], working = "" }) {
  setText(body.querySelector("[data-u]"), u || "—");
  if (symbol) {
    setText(body.querySelector(".typeset i"), symbol[0]);
    setText(body.querySelector(".typeset sub"), symbol[1]);
  }
  setText(body.querySelector(".basis"), basis);
  setText(body.querySelector(".faults"), faults.length ? `Before approval: ${faults.join("; ")}` : "");
  drawMarkup(body.querySelector(".working"), working);
  for (const input of body.querySelectorAll("input[readonly], select:disabled")) {
    const { field } = input.dataset;
    show(input, computed[field] ?? "");
    input.title = input.value;
    if (field === "k") input.hidden = !computed.k;
  }
}

export function drawPreview(preview) {
  drawMarkup(byId("figures"), preview.figures);
  drawMarkup(byId("findings"), preview.findings);
  for (const [id, body] of bodies) drawRowFigures(body, preview.rows[id]);
  for (const unit of table.querySelectorAll("[data-unit]")) setText(unit, preview.row_unit && `/ ${preview.row_unit}`);
  drawErrors(preview.errors);
}

// Without an answer, the old figures would pass for those of the new entries.
export function dropFigures() {
  byId("u-lab").textContent = "—";
  for (const body of bodies.values()) drawRowFigures(body, {});
  for (const part of editor.querySelectorAll("[data-figure]:not(#u-lab), #obstacles")) part.remove();
  for (const id of ["figures", "findings"]) drawn.delete(byId(id));
  for (const part of editor.querySelectorAll("[data-analysis]")) part.replaceChildren();
}

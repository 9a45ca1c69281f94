// Draws each row as it is typed: its line in the table, and its panel beside it. It knows no formula.
import { draft } from "./draft.js";
import { byId, element, lines, loaded, setText, show, table } from "./page.js";
import { wasExample } from "./rows.js";
import { computedFields, drawSource, sourceOf } from "./sources.js";

const template = byId("row-template").content;
// An example's value comes from its template, however it is worked out.
const MARKS = {
  example: { short: "Example", icon: "book-open" },
  example_kept: { short: "Example, kept", icon: "check" },
};

// Row id → its `body` in the table, its `panel`, and its `cells`, which are the inputs that every row has.
export const views = new Map();

const hasModel = () => Boolean(draft.sheet.details.model.trim());
// A model is evaluated at the estimates, so with one they are a column. The rationale stands in the panel.
export const columns = () => [
  ...["symbol", "name", ...(hasModel() ? ["estimate"] : [])],
  ...["limits", "distribution", "k", "sensitivity", "rationale"],
];
// The place of an input among the columns, or −1.
export const columnOf = (node) => (node?.closest?.("[data-id]") ? columns().indexOf(node.dataset.field) : -1);

export const partsOf = ({ body, panel }, selector) => [
  ...body.querySelectorAll(selector),
  ...panel.querySelectorAll(selector),
];

function addView(id) {
  const [body, panel] = ["tbody", ".row-panel"].map((part) => document.importNode(template.querySelector(part), true));
  body.dataset.id = panel.dataset.id = id;
  const view = { body, panel, heading: body.querySelector(".heading") };
  const inputs = partsOf(view, "[data-field]:not([data-field=source])");
  view.cells = new Map(inputs.map((input) => [input.dataset.field, input]));
  byId("row-panels").append(panel);
  views.set(id, view);
  return view;
}

function drawCells(view, row) {
  const computed = computedFields(row, draft.sheet.details);
  for (const [field, input] of view.cells) {
    const isComputed = computed.includes(field);
    const flag = input.options ? "disabled" : "readOnly";
    if (!isComputed) show(input, field === "covers" ? "" : row[field]);
    if (input[flag] === isComputed) continue;
    if (isComputed) show(input, "");
    input.title = "";
    input[flag] = isComputed;
  }
  if (!computed.includes("k")) view.cells.get("k").hidden = row.distribution !== "normal";
}

function placeEstimate(view) {
  const [cell, field] = partsOf(view, ".estimate");
  (hasModel() ? cell : field.querySelector("label")).append(view.cells.get("estimate"));
  cell.hidden = !hasModel();
  field.hidden = hasModel();
  for (const wide of view.body.querySelectorAll("[colspan]")) wide.colSpan = 9 + hasModel();
}

function drawCovers({ panel, cells }, row) {
  const quantities = [...cells.get("covers").options];
  const buttons = lines(row.covers).map((quantity) => {
    const name = quantities.find((option) => option.value === quantity)?.text ?? quantity;
    const ariaLabel = `Remove ${name} from what ${row.symbol} covers`;
    const dataset = { action: "uncover", quantity };
    return element("button", { type: "button", className: "button small", ariaLabel, dataset }, `${name} ×`);
  });
  panel.querySelector(".covers").replaceChildren(...buttons);
  const help = lines(row.covers).map((quantity) => loaded.row_help[quantity]);
  setText(panel.querySelector(".where"), help.filter(Boolean).join(" "));
}

function drawLabels(view, row) {
  const { short, icon } = MARKS[row.mark] ?? sourceOf(row);
  const button = view.body.querySelector("[data-action=source]");
  const picture = button.querySelector("use");
  picture.setAttribute("href", picture.getAttribute("href").replace(/#.*/, `#${icon}`));
  setText(button.querySelector("span"), short);
  button.dataset.label = `${short}: source of`;
  button.dataset.kind = row.mark || (row.source ? "worked-out" : "typed");
  for (const control of partsOf(view, "[data-label]")) {
    control.ariaLabel = `${control.dataset.label} ${row.symbol || "the row with no symbol"}`;
  }
  view.cells.get("name").title = row.name;
  setText(view.panel.querySelector(".name"), row.name);
}

function drawMark({ panel }, mark, source) {
  for (const part of panel.querySelectorAll("[data-when]")) part.hidden = part.dataset.when !== mark;
  for (const credit of panel.querySelectorAll(".credit")) setText(credit, source);
}

// What the further fields hold shows beside the name, unless it is the default.
function tagsOf(row) {
  const typed = (field) => !sourceOf(row).computes.includes(field) && row[field];
  const tags = [
    row.scu_only && "SCU only",
    row.mark && row.source && sourceOf(row).short,
    typed("evaluation") === "A" && "Type A",
    typed("estimate") && !hasModel() && `estimate ${row.estimate}`,
    typed("dof") && `ν = ${row.dof}`,
    typed("uncorrected") && `uncorrected ${row.uncorrected}`,
  ];
  return tags.filter(Boolean).join(" · ");
}

// Whether a part of the row was last drawn from something else. Only such parts are drawn, to keep up with typing.
export function differs(view, part, ...state) {
  view.drawn ??= {};
  const before = view.drawn[part];
  view.drawn[part] = state;
  return before?.length !== state.length || before.some((each, at) => each !== state[at]);
}

function drawRow(view, row, index) {
  const { setup } = draft.sheet.details;
  if (differs(view, "number", index)) view.body.querySelector(".number").textContent = index + 1;
  const mark = wasExample(row) ? "edited" : row.mark;
  if (!differs(view, "row", hasModel(), setup, mark, view.hasForm, ...Object.keys(row), ...Object.values(row))) return;
  drawCells(view, row);
  if (differs(view, "estimate", hasModel())) placeEstimate(view);
  if (differs(view, "covers", row.covers, row.symbol)) drawCovers(view, row);
  if (differs(view, "labels", row.source, row.mark, row.symbol, row.name)) drawLabels(view, row);
  if (differs(view, "mark", mark, row.example_source)) drawMark(view, mark, row.example_source);
  if (differs(view, "tags", tagsOf(row))) for (const tags of partsOf(view, ".tags")) tags.textContent = tagsOf(row);
  if (view.hasForm) drawSource(view.panel.querySelector(".source"), row, setup);
}

export function drawRows() {
  const { rows } = draft.sheet;
  const focused = document.activeElement;
  const ids = new Set(rows.map((row) => row.id));
  for (const [id, { body, panel }] of views) {
    if (ids.has(id)) continue;
    views.delete(id);
    body.remove();
    panel.remove();
  }
  rows.forEach((row, index) => {
    const view = views.get(row.id) ?? addView(row.id);
    if (table.tBodies[index] !== view.body) table.insertBefore(view.body, table.tBodies[index] ?? null);
    const continues = row.group === (rows[index - 1]?.group ?? "") && !view.heading.contains(focused);
    view.heading.toggleAttribute("hidden", continues);
    drawRow(view, row, index);
  });
  table.tHead.querySelector(".estimate").toggleAttribute("hidden", !hasModel());
  table.classList.toggle("modelled", hasModel());
  byId("no-rows").toggleAttribute("hidden", rows.length > 0);
  if (focused !== document.activeElement && focused.isConnected) focused.focus();
}

// A source's form may list the whole register, so it is built only once it is needed.
export function buildForm(id) {
  if (views.get(id).hasForm) return;
  views.get(id).hasForm = true;
  drawRows();
}

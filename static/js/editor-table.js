// Draws a sheet (a budget as typed text) into the page. It knows no formula and reads no number.

export const table = document.getElementById("rows");
export const details = document.getElementById("details");
const rowTemplate = document.getElementById("row-template").content.querySelector("tbody");

export const bodyOf = (id) => [...table.tBodies].find((body) => body.dataset.id === id);
export const coveredBy = (row) => row.covers.split("\n").filter(Boolean);

function element(tag, className, textContent) {
  return Object.assign(document.createElement(tag), { className, textContent });
}

function fill(container, cells) {
  for (const input of container.querySelectorAll("[data-field]")) {
    const text = input.dataset.field === "covers" ? "" : cells[input.dataset.field];
    if (input.type === "checkbox") input.checked = Boolean(text);
    else if (input.value !== text) {
      if (input.options && ![...input.options].some((option) => option.value === text)) {
        input.add(new Option(text || "Choose…", text));
      }
      input.value = text;
    }
  }
}

export function drawDetails(cells) {
  fill(details, cells);
  document.getElementById("heading").textContent = cells.title || "Untitled";
  document.getElementById("scope").textContent = [
    details.querySelector("[data-field=measurement_type]").selectedOptions[0]?.text,
    [cells.band_low, cells.band_high].filter(Boolean).join(" to "),
    cells.setup,
    cells.distance_m && `${cells.distance_m} m`,
    cells.polarisation,
    cells.reference_edition,
  ].filter(Boolean).join(" · ");
}

// `edited` says that the row was an example until its value was changed on this page.
export function drawRow(row, edited) {
  const body = bodyOf(row.id);
  fill(body, row);
  body.dataset.mark = row.mark;
  for (const part of body.querySelectorAll("[data-when]")) {
    part.hidden = part.dataset.when !== (edited ? "edited" : row.mark);
    if (part.matches(".badge")) part.title = row.example_source;
  }
  for (const control of body.querySelectorAll("[data-label]")) {
    control.setAttribute("aria-label", `${control.dataset.label} ${row.symbol || "the row with no symbol"}`);
  }
  body.querySelector("[data-field=name]").title = row.name;
  body.querySelector("[data-field=k]").hidden = row.distribution !== "normal";
  // What the folded fields hold shows here unless it is the default.
  const tags = [
    row.scu_only && "SCU only",
    row.evaluation === "A" && "Type A",
    row.estimate && `estimate ${row.estimate}`,
    row.dof && `ν = ${row.dof}`,
  ];
  body.querySelector(".tags").textContent = tags.filter(Boolean).join(" · ");
  const quantities = [...body.querySelector("[data-field=covers]").options];
  body.querySelector(".covers").replaceChildren(...coveredBy(row).map((key) => {
    const name = quantities.find((option) => option.value === key)?.text ?? key;
    const button = element("button", "", `${name} ×`);
    Object.assign(button.dataset, { action: "uncover", quantity: key });
    button.setAttribute("aria-label", `Remove ${name} from what ${row.symbol} covers`);
    return button;
  }));
}

export function drawRows(rows, isEdited) {
  const focused = document.activeElement;
  for (const body of [...table.tBodies]) {
    if (!rows.some((row) => row.id === body.dataset.id)) body.remove();
  }
  rows.forEach((row, index) => {
    const body = bodyOf(row.id) ?? document.importNode(rowTemplate, true);
    body.dataset.id = row.id;
    if (table.tBodies[index] !== body) table.insertBefore(body, table.tBodies[index] ?? null);
    body.querySelector(".number").textContent = index + 1;
    drawRow(row, isEdited(row));
  });
  document.getElementById("no-rows").hidden = rows.length > 0;
  if (focused !== document.activeElement && focused.isConnected) focused.focus();
}

export function unfold(body, open) {
  body.querySelector(".more").hidden = !open;
  body.querySelector("[data-action=more]").setAttribute("aria-expanded", open);
}

function inputFor(rowId, field) {
  const container = rowId ? bodyOf(rowId) : details;
  if (field === "mark") return container?.querySelector("[data-action=keep]");
  return container?.querySelector(`[data-field="${CSS.escape(field)}"]`);
}

function reveal(input) {
  if (details.contains(input)) details.open = true;
  else if (input.closest(".more")) unfold(input.closest("tbody"), true);
}

// A problem of the whole table, such as a quantity that no row covers, leads to "Add row".
export function goTo(rowId, field) {
  const input = inputFor(rowId, field) ?? inputFor(rowId, "symbol") ?? document.querySelector("[data-action=add]");
  reveal(input);
  input.focus({ preventScroll: true });
  input.scrollIntoView({ block: "center" });
  if (input.type === "text") input.select();
}

function drawErrors(errors) {
  for (const message of document.querySelectorAll("#editor [data-message]")) message.remove();
  for (const input of document.querySelectorAll("#editor [aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  errors.forEach((error, index) => {
    const input = inputFor(error.row, error.field);
    const message = element("p", "error", error.message);
    message.id = `editor-error-${index}`;
    message.dataset.message = "";
    (error.row ? bodyOf(error.row).querySelector(".messages") : input?.parentElement)?.append(message);
    if (!input) return;
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", message.id);
    reveal(input);
  });
}

export function drawPreview(preview) {
  document.getElementById("figures").innerHTML = preview.figures;
  document.getElementById("findings").innerHTML = preview.findings;
  for (const body of table.tBodies) {
    const { symbol, u } = preview.rows[body.dataset.id];
    body.querySelector("[data-u]").textContent = u || "—";
    body.querySelector(".typeset i").textContent = symbol[0];
    body.querySelector(".typeset sub").textContent = symbol[1];
  }
  for (const unit of table.querySelectorAll("[data-unit]")) unit.textContent = preview.row_unit && `/ ${preview.row_unit}`;
  drawErrors(preview.errors);
}

// Without an answer, the old figures would pass for those of the new entries.
export function dropFigures() {
  for (const figure of document.querySelectorAll("#u-lab, [data-u]")) figure.textContent = "—";
  for (const part of document.querySelectorAll("[data-figure]:not(#u-lab), #obstacles")) part.remove();
}

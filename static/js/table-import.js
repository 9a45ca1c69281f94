// The table picker. The server reads the file and draws the preview; this sends it and keeps the corrections.
import { post } from "./requests.js";

const TYPING_PAUSE_MS = 500;
const requests = new WeakMap();
const timers = new WeakMap();

const parts = (picker) => ({
  file: picker.querySelector("input[type=file]"),
  text: picker.querySelector("textarea"),
  options: picker.querySelector("[data-options]"),
  preview: picker.querySelector("[data-preview]"),
  progress: picker.querySelector("progress"),
  status: picker.querySelector("[role=status]"),
  clear: picker.querySelector("[data-clear]"),
});
const optionsOf = (picker) => JSON.parse(parts(picker).options.value || "{}");

function settle(picker, { traces = [], message = "", refusal = "" }) {
  const { file, preview, progress, status } = parts(picker);
  progress.hidden = true;
  preview.ariaBusy = null;
  status.textContent = message;
  // The server would refuse it again, and a form that comes back has lost its file.
  file.setCustomValidity(refusal);
  picker.dispatchEvent(new CustomEvent("table-preview", { bubbles: true, detail: { traces } }));
}

function fail(picker, message, { blocks = false } = {}) {
  const notice = Object.assign(document.createElement("div"), {
    className: "notice bad",
    role: "alert",
    textContent: message,
  });
  parts(picker).preview.replaceChildren(notice);
  settle(picker, { refusal: blocks ? message : "" });
}

function show(picker, { html, traces }) {
  const { preview } = parts(picker);
  const focused = preview.querySelector("[data-option]:focus");
  const column = focused?.closest("[data-column]")?.dataset.column;
  const opened = ["[data-columns]", "[data-cells]"].filter((part) => preview.querySelector(part)?.open);
  const scrolled = preview.querySelector("[data-grid]")?.scrollTop ?? 0;
  preview.innerHTML = html;
  for (const part of opened) preview.querySelector(part)?.setAttribute("open", "");
  preview.querySelector("[data-grid]")?.scrollTo(0, scrolled);
  for (const button of preview.querySelectorAll("[data-layout]")) {
    button.closest("[data-proposal]").hidden = button.dataset.layout === parts(picker).options.value;
  }
  const options = optionsOf(picker);
  for (const select of preview.querySelectorAll("[data-question] [data-option]")) {
    select.value = options[select.dataset.option] ?? "";
    if (select.value) select.parentElement.hidden = false;
  }
  if (focused) {
    const within = column ? `[data-column="${CSS.escape(column)}"]` : "[data-question]";
    preview.querySelector(`${within} [data-option="${focused.dataset.option}"]`)?.focus();
  }
  const message = traces.length ? `Read ${traces.length} ${traces.length > 1 ? "traces" : "trace"}.` : "";
  settle(picker, { traces, message, refusal: preview.querySelector("[role=alert]")?.textContent ?? "" });
}

function formOf(picker) {
  const { file, text, options } = parts(picker);
  const body = new FormData();
  body.set("kind", picker.dataset.kind);
  body.set("read_options", options.value);
  body.set("file", file.files[0] ?? new File([text.value], "pasted.txt"));
  return body;
}

async function read(picker) {
  const { file, text, options, preview, progress, status, clear } = parts(picker);
  clearTimeout(timers.get(picker));
  requests.get(picker)?.abort();
  const [chosen] = file.files;
  clear.hidden = !chosen;
  if (!chosen && !text.value.trim()) {
    options.value = "";
    preview.replaceChildren();
    return settle(picker, {});
  }
  const most = Number(picker.dataset.maxBytes);
  if (chosen?.size > most) return fail(picker, `The file is over ${most / 1e6} MB.`, { blocks: true });

  const body = formOf(picker);
  // A scan is large, so the server holds it after the first time. "hold" names the one that it replaces.
  if (chosen && file.dataset.held) {
    body.delete("file");
    body.set("file-held", file.dataset.held);
  } else if (chosen) body.set("hold", file.dataset.replaces ?? "");
  const request = new AbortController();
  requests.set(picker, request);
  file.setCustomValidity("");
  status.textContent = "Sending…";
  preview.ariaBusy = "true";
  const onSent = () => (status.textContent = "Reading…");
  const answer = await post(picker.dataset.url, body, { progress, onSent, signal: request.signal }).catch(() => null);
  if (!answer) return fail(picker, "The file could not be sent. Check the connection, and choose it again.");
  if (answer.status === 410) {
    file.dataset.held = "";
    return read(picker);
  }
  const content = answer.json();
  if (content?.held) Object.assign(file.dataset, { held: content.held, replaces: content.held });
  if (content?.html) return show(picker, content);
  const signedOut = answer.atSignIn || answer.status === 403;
  fail(
    picker,
    signedOut
      ? "You are signed out. Sign in again in another tab, then choose the file again."
      : `The preview failed (error ${answer.status}).`,
  );
}

function correct(picker, select) {
  const options = optionsOf(picker);
  const name = select.dataset.option;
  const column = select.closest("[data-column]")?.dataset.column;
  if (column) {
    options.columns ??= {};
    // A unit or sign chosen for the old role need not fit the new one.
    const before = name === "role" ? {} : options.columns[column];
    options.columns[column] = { ...before, [name]: name === "sign" ? Number(select.value) : select.value };
  } else {
    options[name] = select.value;
    // Columns are named by their table and letter, which these change.
    if (["separator", "sheet", "region"].includes(name)) options.columns = undefined;
    if (["separator", "sheet"].includes(name)) options.region = undefined;
  }
  parts(picker).options.value = JSON.stringify(options);
  read(picker);
}

function markCorner(picker, cell) {
  const first = picker.querySelector(".picker-corner");
  if (!first) {
    cell.classList.add("picker-corner");
    parts(picker).status.textContent = `From ${cell.dataset.cell}. Now click the last cell.`;
    return;
  }
  const [left, right] = [first, cell]
    .sort((a, b) => a.cellIndex - b.cellIndex)
    .map((each) => each.dataset.cell.match(/\D+/)[0]);
  const [top, bottom] = [first, cell].map((each) => each.parentElement).sort((a, b) => a.rowIndex - b.rowIndex);
  const last = "runsOn" in bottom.dataset ? "" : bottom.cells[0].textContent.trim();
  const region = picker.querySelector("[data-option=region]");
  region.value = `${left}${top.cells[0].textContent.trim()}:${right}${last}`;
  correct(picker, region);
}

async function keepLayout(picker) {
  const body = formOf(picker);
  body.set("name", picker.querySelector("[data-layout-name]").value);
  const { progress, status } = parts(picker);
  const answer = await post(picker.dataset.keepUrl, body, { progress }).catch(() => null);
  progress.hidden = true;
  status.textContent = answer?.json()?.message ?? "The layout could not be kept. Try again.";
  status.scrollIntoView({ block: "nearest" });
}

function startAfresh(picker) {
  const { file, options, preview } = parts(picker);
  options.value = file.dataset.held = "";
  preview.replaceChildren();
  read(picker);
}

// On the document, so that pickers added later work too.
function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const { target } = event;
    const picker = target.closest?.("[data-picker]");
    if (picker && target.matches(selector)) handle(picker, target, event);
  });
}

on("change", "[data-option]", correct);
on("click", "[data-cell]", markCorner);
on("click", "[data-keep]", keepLayout);
on("click", "[data-layout]", (picker, button) => {
  parts(picker).options.value = button.dataset.layout;
  read(picker);
});
// Enter in these fields must not send the form around the picker.
on("keydown", "input[data-option], [data-layout-name]", (picker, input, event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  if (input.dataset.option) correct(picker, input);
  else keepLayout(picker);
});
on("change", "input[type=file]", (picker, file) => {
  if (file.files.length) parts(picker).text.value = "";
  startAfresh(picker);
});
on("click", "[data-clear]", (picker) => {
  const { file } = parts(picker);
  file.value = "";
  file.focus();
  startAfresh(picker);
});
on("input", "textarea", (picker) => {
  const { file, options } = parts(picker);
  if (file.files.length) options.value = file.value = "";
  file.setCustomValidity("");
  clearTimeout(timers.get(picker));
  timers.set(picker, setTimeout(read, TYPING_PAUSE_MS, picker));
});

document.addEventListener("submit", ({ target, defaultPrevented }) => {
  if (defaultPrevented) return;
  for (const picker of target.querySelectorAll("[data-picker]")) {
    const { file, progress, status } = parts(picker);
    if (!file.files.length) continue;
    progress.hidden = false;
    progress.removeAttribute("value");
    status.textContent = "Saving…";
  }
});

// A form that comes back, with an error or by the back button, still holds its text or file.
window.addEventListener("pageshow", () => {
  for (const picker of document.querySelectorAll("[data-picker]")) {
    const { file, text } = parts(picker);
    if (file.files.length || text.value.trim()) read(picker);
  }
});

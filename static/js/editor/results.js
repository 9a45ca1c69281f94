// Keeps the figures in step with the typing. The server reads and evaluates the budget.
import { post } from "../requests.js";
import { draft, isUnsaved } from "./draft.js";
import { drawPreview, dropFigures } from "./figures.js";
import { byId, drawMarkup, editor, element, say, warn } from "./page.js";
import { inView } from "./side.js";

const PATIENCE_MS = 60000;
const QUEUE_MS = 1000; // how long a keystroke waits for the answer to the one before
const FORBEARANCE_MS = 450; // half a number is not yet a mistake
const ANALYSIS_MS = 350;
const FADE_MS = 350;
const RETRY_MS = 3000;

class Interruption extends Error {}

export async function ask(url, body) {
  const answer = await post(url, body, { timeout: PATIENCE_MS }).catch(() => null);
  if (!answer || [502, 503, 504].includes(answer.status)) throw new Interruption("The server cannot be reached.");
  if (answer.atSignIn || answer.status === 403) {
    throw Object.assign(new Interruption("You are signed out, or may no longer edit."), { signedOut: true });
  }
  const content = answer.json();
  if (answer.ok && content) return content;
  throw new Error(content?.error?.message ?? `The server failed (HTTP ${answer.status}).`);
}

let edits = 0; // an answer that was asked for before the latest edit is out of date
let waitingFor = null; // the edit whose answer is on its way
let timer;
let failed = false;
let analyses = 0;
let answered = { edit: 0, open: [], overview: true }; // what the latest answer was asked for

export const latestEdit = () => edits;

function later(act, delay) {
  clearTimeout(timer);
  timer = setTimeout(act, delay);
}

// Figures fade if their successors are slow to come. A delayed CSS transition would cost each keystroke a repaint.
const fading = new Map();

function markOutdated(part, delay) {
  if (!fading.has(part))
    fading.set(
      part,
      setTimeout(() => part.classList.add("outdated"), delay),
    );
}

function markFresh(part) {
  clearTimeout(fading.get(part));
  fading.delete(part);
  part.classList.remove("outdated");
}

export function reportFailure(error, lead = "") {
  dropFigures();
  failed = true;
  const signIn = element("a", { href: editor.dataset.signIn, target: "_blank" }, "Sign in again in a new tab");
  warn(`${lead}${error.message} Your typing is still on this page. `, ...(error.signedOut ? [signIn, "."] : []));
  say(error.message);
  if (error instanceof Interruption) later(refresh, RETRY_MS);
}

export function clearFailure() {
  failed = false;
  warn();
}

export function showPreview(preview) {
  drawPreview(preview);
  markFresh(editor);
  later(analyse, ANALYSIS_MS);
}

function lacksWhatIsInView(asked) {
  const { open, overview } = inView();
  return (overview && !asked.overview) || open.some((id) => !asked.open.includes(id));
}

async function refresh() {
  clearTimeout(timer);
  const [askedAt, view] = [edits, inView()];
  waitingFor = edits;
  const answer = await ask(editor.dataset.preview, { sheet: draft.sheet, ...view }).catch((error) => error);
  if (waitingFor !== askedAt) return;
  waitingFor = null;
  if (askedAt !== edits || lacksWhatIsInView(view)) return refresh();
  if (answer instanceof Error) return reportFailure(answer);
  if (failed) {
    clearFailure();
    say(isUnsaved() ? "Unsaved changes" : "");
  }
  const isTyping = answered.edit !== askedAt;
  answered = { edit: askedAt, ...view };
  if (isTyping && answer.preview.errors.length) later(() => showPreview(answer.preview), FORBEARANCE_MS);
  else showPreview(answer.preview);
}

// Asks at once, or, while an answer is on its way, as soon as that has come.
export function askAgain() {
  edits += 1;
  markOutdated(editor, FADE_MS);
  if (waitingFor === null) refresh();
  else later(refresh, QUEUE_MS);
}

// The server sends only what the side panel shows. Showing something else changes no figure, so nothing fades.
export function fillPanel() {
  if (waitingFor === null && lacksWhatIsInView(answered)) refresh();
}

// Call when the budget has changed: the slower results no longer belong to it.
export function outdate() {
  analyses += 1;
  byId("analysis").ariaBusy = "true";
  markOutdated(byId("analysis"), ANALYSIS_MS + FADE_MS);
  byId("monte-carlo-result").replaceChildren();
}

// The plots follow a moment after the figures, so that they never hold those up.
export async function analyse() {
  analyses += 1;
  const askedAt = analyses;
  const answer = await ask(editor.dataset.analyse, { sheet: draft.sheet, target: byId("target").value }).catch(
    (error) => error,
  );
  if (askedAt !== analyses) return;
  if (answer instanceof Error) return reportFailure(answer);
  for (const part of editor.querySelectorAll("[data-analysis]")) {
    if (part.dataset.analysis) drawMarkup(part, answer.parts[part.dataset.analysis]);
  }
  byId("target").ariaInvalid = answer.target_error ? "true" : null;
  byId("target-error").textContent = answer.target_error;
  byId("analysis").ariaBusy = null;
  markFresh(byId("analysis"));
}

export async function simulate(button) {
  const result = byId("monte-carlo-result");
  const running = element("p", { className: "muted" }, element("progress", { ariaLabel: "Monte Carlo" }), " Running…");
  result.replaceChildren(running);
  button.ariaDisabled = "true";
  const answer = await ask(editor.dataset.simulate, { sheet: draft.sheet }).catch((error) => error);
  button.ariaDisabled = null;
  if (!running.isConnected) return; // the budget has changed meanwhile
  if (answer instanceof Error) reportFailure(answer);
  else result.innerHTML = answer.html;
}

for (const name of ["online", "focus"]) window.addEventListener(name, () => failed && askAgain());

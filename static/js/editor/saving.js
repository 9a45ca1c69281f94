// Saving, submitting and merging.
import { copy, draft, endStep, forgetSteps, isUnsaved } from "./draft.js";
import { drawPreview } from "./figures.js";
import { goTo } from "./focus.js";
import { byId, say, warn } from "./page.js";
import { dropWork, keepWork } from "./recovery.js";
import { ask, askAgain, clearFailure, latestEdit, reportFailure, showPreview } from "./results.js";
import { forgetExamples } from "./rows.js";
import { inView, showTab } from "./side.js";

const conflict = byId("conflict");
let busy = false;
let leaving = false;

export function adopt({ sheet, base, etag }) {
  Object.assign(draft, { sheet: copy(sheet), base: base ?? sheet, etag });
  forgetExamples();
  endStep();
}

// `current` is false if typing went on meanwhile: the answer must not overwrite that.
function receive(answer, current, redraw) {
  if (answer.outcome === "left") {
    leaving = true;
    if (current) dropWork();
    location.assign(answer.url);
    return "Saved";
  }
  if (answer.outcome === "conflict") {
    conflict.innerHTML = answer.html;
    conflict.hidden = false;
    conflict.focus();
    askAgain();
  } else if (answer.outcome === "invalid" && current) {
    showPreview(answer.preview);
    goTo(answer.preview.errors[0].row, answer.preview.errors[0].field);
  } else if (answer.outcome === "merged" && current) {
    adopt(answer);
    // Undoing across a merge would silently take back the other person's changes.
    forgetSteps();
    redraw({ changed: true });
    conflict.hidden = true;
    return "Merged. Check, then save.";
  } else if (answer.outcome === "saved") {
    conflict.hidden = true;
    if (byId("recovered").querySelector("[data-state=offered]").hidden) byId("recovered").hidden = true;
    if (current) adopt(answer);
    else Object.assign(draft, { base: answer.sheet, etag: answer.etag });
    if (answer.not_submitted) showTab("overview");
    if (answer.not_submitted && current) drawPreview(answer.preview);
    redraw({ changed: false });
    if (answer.not_submitted) {
      warn(`Saved, but not submitted. ${answer.not_submitted}`);
      byId("obstacles")?.querySelector("button")?.focus();
      return "Saved, not submitted";
    }
    return current ? "Saved" : "Unsaved changes";
  }
  return "Not saved";
}

export async function send(url, more, redraw) {
  if (busy) return;
  busy = true;
  const askedAt = latestEdit();
  say("Working…");
  clearFailure();
  try {
    const answer = await ask(url, { ...draft, ...inView(), ...more });
    say(receive(answer, askedAt === latestEdit(), redraw));
  } catch (error) {
    reportFailure(error, "Not saved. ");
    say("Not saved");
    byId("alert").focus();
  }
  busy = leaving;
}

window.addEventListener("beforeunload", (event) => {
  if (leaving || !isUnsaved()) return;
  keepWork();
  // A browser refuses to ask on a page that nobody has touched.
  if (navigator.userActivation?.hasBeenActive ?? true) event.preventDefault();
});

// Takes the selected budgets one at a time, so that progress and each outcome show as they come.
import { post } from "./requests.js";

async function outcomeOf(form, step, box) {
  const body = new FormData();
  for (const [name, value] of Object.entries({ step, budget: box.value, scripted: "1" })) body.append(name, value);
  const answer = await post(form.action, body).catch(() => null);
  if (answer?.atSignIn) return { ok: false, text: "You are signed out." };
  return answer?.json()?.outcomes[0] ?? { ok: false, text: "No answer came. Reload the page to see how it stands." };
}

async function takeStep(form, step) {
  const boxes = [...form.querySelectorAll("[name=budget]:checked")];
  const progress = form.querySelector("progress");
  const status = form.querySelector("[data-status]");
  let taken = 0;
  Object.assign(progress, { hidden: false, max: boxes.length, value: 0 });
  form.ariaBusy = "true";
  for (const box of boxes) {
    status.textContent = `${progress.value + 1} of ${boxes.length}…`;
    const { ok, text } = await outcomeOf(form, step, box);
    const line = box.closest("tr").querySelector("[data-outcome]");
    Object.assign(line, { textContent: text, className: `notice ${ok ? "good" : "bad"}` });
    if (ok) {
      Object.assign(box, { checked: false, disabled: true });
      // The outcome says how it stands now.
      box.closest("tr").querySelector("[data-state]").replaceChildren();
    }
    taken += Number(ok);
    progress.value += 1;
  }
  form.ariaBusy = null;
  progress.hidden = true;
  status.textContent = boxes.length ? `${taken} of ${boxes.length} done.` : "Select at least one budget.";
  form.querySelector("[data-next]").hidden = !taken;
  // The refreshed drafts are what is to be looked at next.
  if (step === "refresh" && taken && taken === boxes.length) location.reload();
}

for (const form of document.querySelectorAll("[data-review]")) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.ariaBusy !== "true") takeStep(form, event.submitter.value);
  });
  form.querySelector("[data-all]").addEventListener("change", ({ target }) => {
    for (const box of form.querySelectorAll("[name=budget]:enabled")) box.checked = target.checked;
  });
}

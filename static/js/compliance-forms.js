// The forms for scans and limits: a choice for each trace read, only the fields that apply, and upload progress.
import { post } from "./requests.js";

const facts = JSON.parse(document.getElementById("limit-facts")?.textContent ?? "null");

function offer(control, applies, wrapper = control.closest(".field")) {
  wrapper.hidden = control.disabled = !applies;
}

function showWhatApplies() {
  const fields = document.querySelector("[data-fields]")?.closest("form").elements;
  if (!facts || !fields) return;
  const limit = facts.limits[fields.limit.value];
  const rule = fields.rule.value || limit?.rule;
  fields.rule.options[0].textContent = `The limit’s default${limit ? ` (${limit.rule})` : ""}`;
  offer(fields.u_max, rule === "maximum");
  offer(fields.guard_factor, facts.guarded.includes(rule));
  offer(fields.distance_m, limit?.distance || limit?.polarised);
  offer(fields.convert_distance, limit?.distance);
  offer(fields.distance_factor_db, limit?.distance && fields.convert_distance.checked);
  offer(fields.highest_frequency, limit?.open);
  for (const option of fields.measurement_type.options) {
    option.hidden = option.disabled = !limit?.types.includes(option.value);
  }
  if (limit && !limit.types.includes(fields.measurement_type.value)) fields.measurement_type.value = limit.types[0];
  offer(fields.measurement_type, Boolean(limit));
  for (const trace of document.querySelectorAll("fieldset.trace")) {
    const used = trace.querySelector("[data-name=role]").value !== "skip";
    const conductor = trace.querySelector("[data-name=conductor]");
    offer(conductor, used && !limit?.polarised, conductor.closest("label"));
    for (const select of trace.querySelectorAll("[data-needed]")) {
      select.required = true;
      offer(select, used && (select.dataset.name === "detector" || limit?.polarised), select.closest("label"));
    }
  }
}

function askAbout(section, traces) {
  const choices = traces.map((trace, place) => {
    const choice = document.getElementById("trace-choice").content.cloneNode(true);
    choice.querySelector("legend").textContent = `${trace.name} (${trace.unit})`;
    for (const control of choice.querySelectorAll("[data-name]")) {
      const { name } = control.dataset;
      // Of several lines for one detector, such as a standard's classes, none is taken unasked.
      const rivalled = "once" in control.dataset && traces.some((other) => other !== trace && other[name] === trace[name]);
      control.name = `${section.dataset.file}-${name}-${place}`;
      control.value = (!rivalled && trace[name]) || "";
    }
    return choice;
  });
  section.querySelector("[data-traces]").replaceChildren(...choices);
  showWhatApplies();
}

// Sent from here, so that progress shows and a refusal leaves the chosen files in place.
async function upload(form) {
  const progress = form.querySelector("[data-progress]");
  const status = form.querySelector("[data-status]");
  const stop = (message) => {
    form.ariaBusy = null;
    progress.hidden = true;
    status.textContent = message;
  };
  const body = new FormData(form);
  const most = Number(form.dataset.maxBytes);
  if ([...body.values()].reduce((sum, value) => sum + (value.size ?? 0), 0) > most) {
    return stop(`The files are over ${most / 1e6} MB together.`);
  }
  // The preview has sent these already.
  const held = [...form.querySelectorAll("[type=file]")].filter((file) => file.files.length && file.dataset.held);
  for (const file of held) {
    body.delete(file.name);
    body.set(`${file.name}-held`, file.dataset.held);
  }
  form.ariaBusy = "true";
  status.textContent = "Sending…";
  const onSent = () => (status.textContent = "Working…");
  const answer = await post(form.action, body, { progress, onSent, once: true }).catch(() => null);
  if (!answer) return stop("It could not be sent. Check the connection and try again.");
  if (answer.atSignIn) return stop("You are signed out. Sign in again in another tab, then try again.");
  if (answer.status === 410 && held.length) {
    for (const file of held) file.dataset.held = "";
    return upload(form);
  }
  if (answer.ok) return location.assign(answer.url);
  const fields = new DOMParser().parseFromString(answer.text, "text/html").querySelector("[data-fields]");
  if (!fields) return stop(`It was refused (error ${answer.status}).`);
  form.querySelector("[data-fields]").replaceWith(fields);
  showWhatApplies();
  stop("Not stored: see the message above.");
  fields.querySelector(".error, .notice")?.scrollIntoView({ block: "center" });
  fields.querySelector("[aria-invalid=true]")?.focus();
}

function addScan(button) {
  const [next, ...rest] = document.querySelectorAll("[data-file][hidden]");
  next.hidden = false;
  next.querySelector("input").focus();
  button.hidden = !rest.length;
}

function addSegment(section) {
  const total = section.querySelector("[name$=TOTAL_FORMS]");
  const rows = section.querySelector("tbody");
  rows.insertAdjacentHTML("beforeend", section.querySelector("template").innerHTML.replaceAll("__prefix__", total.value++));
  rows.lastElementChild.querySelector("select").focus();
}

document.addEventListener("table-preview", ({ target, detail }) => askAbout(target.closest("[data-file]"), detail.traces));
document.addEventListener("change", showWhatApplies);
document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add-scan]")) addScan(target);
  if (target.matches("[data-add-segment]")) addSegment(target.closest("[data-segments]"));
});
document.querySelector("[data-upload]")?.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.target.ariaBusy !== "true") upload(event.target);
});
window.addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("[data-upload]")) {
    form.ariaBusy = null;
    form.querySelector("[data-progress]").hidden = true;
    form.querySelector("[data-status]").textContent = "";
  }
  showWhatApplies();
});
showWhatApplies();

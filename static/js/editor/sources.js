// The part of a row's panel that says where its value comes from. Its forms are described by the server.
import { element, lines, loaded, show } from "./page.js";

const sources = new Map(loaded.sources.map((source) => [source.key, source]));

export const sourceOf = (row) => sources.get(row.source) ?? sources.get("");

// The cells that show the server's figures and cannot be typed in.
export function computedFields(row, details) {
  return [...sourceOf(row).computes, ...(details.model.trim() ? ["sensitivity"] : [])];
}

function optionsOf(groups) {
  return Object.entries(groups)
    .filter(([, choices]) => choices.length)
    .flatMap(([label, choices]) => {
      const options = choices.map(({ value, label: text }) => new Option(text, value));
      return label ? element("optgroup", { label }, ...options) : options;
    });
}

// What the row's quantities may be linked to. A row that covers nothing known may take anything.
const fitsOf = (row) =>
  lines(row.covers)
    .map((key) => loaded.fits[key])
    .filter(Boolean);
const allows = (list, value) => !value || !list.length || list.includes(value);

function fitting(input, row, setup) {
  const fits = fitsOf(row);
  const suits = (choice) =>
    !fits.length || fits.some((fit) => allows(fit.kinds, choice.kind) && allows(fit.quantities, choice.quantity));
  // What is chosen already stays on offer, so that opening the panel changes nothing.
  return input.choices.filter(
    (choice) =>
      (!choice.setup || choice.setup === setup) && (suits(choice) || lines(row[input.field]).includes(choice.value)),
  );
}

function sourceOptions(row) {
  const fits = fitsOf(row);
  const suits = ({ key }) =>
    !key.startsWith("link-") ||
    key === row.source ||
    !fits.length ||
    fits.some((fit) => fit.links.includes(key.slice(5)));
  const rank = (source) => source.fits.filter((key) => lines(row.covers).includes(key)).length;
  const groups = { "Suggested for this row": [] };
  for (const source of [...sources.values()].filter(suits)) {
    const group = rank(source) ? "Suggested for this row" : source.group;
    groups[group] ??= [];
    groups[group].push({ value: source.key, label: source.title });
  }
  return optionsOf(groups);
}

function choiceOptions(input, row, setup) {
  const choices = fitting(input, row, setup);
  const blank = input.default ? [] : [new Option(input.kind === "list" ? "None" : "Choose…", "")];
  if (!choices.some((choice) => choice.instrument)) return [...blank, ...optionsOf({ "": choices })];
  const chain = loaded.setups[setup] ?? [];
  return [
    ...blank,
    ...optionsOf({
      "In this set-up": chain.flatMap((key) => choices.filter(({ instrument }) => instrument === key)),
      [chain.length ? "Other instruments" : ""]: choices.filter(({ instrument }) => !chain.includes(instrument)),
    }),
  ];
}

function fieldFor(input, row, setup) {
  const id = `${row.id}-${input.field}`;
  const shared = { id, dataset: { field: input.field } };
  const typed = { ...shared, placeholder: input.placeholder, spellcheck: false, autocomplete: "off" };
  const control = {
    text: () => element("input", { ...typed, type: "text" }),
    lines: () => element("textarea", { ...typed, rows: 5, wrap: "off" }),
    choice: () => element("select", shared, ...choiceOptions(input, row, setup)),
    list: () => element("span", { className: "list" }),
  }[input.kind]();
  const wide =
    input.kind === "lines" ||
    input.label.length > 26 ||
    input.help.length > 60 ||
    input.choices.some(({ label }) => label.length > 24);
  const field = element(
    "div",
    { className: wide ? "field wide" : "field" },
    element("label", { htmlFor: id }, input.label),
    control,
  );
  if (input.help) field.append(element("p", { className: "help" }, input.help));
  return field;
}

// One list for each instrument chosen, and an empty one for the next.
function drawList(list, input, row, setup) {
  const keys = [...lines(row[input.field]), ""];
  while (list.children.length > keys.length) list.lastChild.remove();
  keys.forEach((key, index) => {
    const select =
      list.children[index] ??
      list.appendChild(
        element(
          "select",
          {
            id: `${row.id}-${input.field}${index || ""}`,
            ariaLabel: `${input.label} ${index + 1}`,
            dataset: { field: input.field },
          },
          ...choiceOptions(input, row, setup),
        ),
      );
    show(select, key);
  });
}

export const listedIn = (list) =>
  [...list.children]
    .map((select) => select.value)
    .filter(Boolean)
    .join("\n");

export function drawSource(panel, row, setup) {
  const source = sourceOf(row);
  const chooser = panel.querySelector("[data-field=source]");
  const form = panel.querySelector(".inputs");
  if (chooser.dataset.covers !== row.covers) {
    chooser.dataset.covers = row.covers;
    chooser.replaceChildren(...sourceOptions(row));
  }
  show(chooser, row.source);
  if (form.dataset.built !== `${source.key} ${setup} ${row.covers}`) {
    form.dataset.built = `${source.key} ${setup} ${row.covers}`;
    form.replaceChildren(...source.inputs.map((input) => fieldFor(input, row, setup)));
    panel.querySelector(".about").textContent = source.key && source.about;
    panel.querySelector(".working").replaceChildren();
  }
  const textOf = (field) => row[field] || source.inputs.find((input) => input.field === field).default;
  source.inputs.forEach((input, index) => {
    const field = form.children[index];
    const control = field.children[1];
    field.hidden = !Object.entries(input.when).every(([other, values]) => values.includes(textOf(other)));
    if (input.kind === "list") drawList(control, input, row, setup);
    else show(control, input.kind === "choice" ? textOf(input.field) : (row[input.field] ?? ""));
  });
}

// What has been typed and chosen: as a study's inputs, and as a draft that outlives a reload.
import { find, findAll } from "viewer/dom.js";

function answerOf(field) {
  const ticks = findAll("[type=checkbox]", field);
  if (ticks.length)
    return (
      ticks
        .filter((tick) => tick.checked)
        .map((tick) => tick.value)
        .join("+") || null
    );
  const [value, unit] = findAll("input, select", field).map((control) => control.value.trim());
  // A unit that was typed wins over the one in the list.
  return value && unit && /^[-+−\d.,'\s]+(e[-+]?\d+)?$/i.test(value) ? `${value} ${unit}` : value || null;
}

const answers = () => findAll("[data-set]").map((field) => [field.dataset.set, answerOf(field)]);
const atFirst = new Map(answers());

/** Only those that differ from the page as it came, so that a rerun keeps the others exactly as they were given. */
export const changedAnswers = () =>
  Object.fromEntries(answers().filter(([name, answer]) => answer !== atFirst.get(name)));

/** The fields that hold a bare number, and no unit for it. */
export const lackingUnits = () =>
  findAll("[data-set]:has(.unit)").filter((field) => /^[-+\d.,\s]*[1-9][\d.,]*$/.test(answerOf(field)));

/** A folded part says how much is filled in. */
export function countAnswers() {
  for (const fold of findAll("details:has(> summary .count)")) {
    const filled = [
      ...findAll("[data-set]", fold).filter(answerOf),
      ...findAll(".source.filled", fold),
      ...findAll("input[data-option]", fold).filter((input) => input.value.trim()),
    ];
    find(".count", fold).textContent = filled.length ? `${filled.length} given` : "";
  }
}

// Browsers do not let a page keep files, nor, at times, anything at all.
const DRAFT = `draft ${location.pathname}`;
const typed = findAll("[data-set] :is(input, select), input[data-option]");
const property = (control) => (control.type === "checkbox" ? "checked" : "value");

export function saveDraft() {
  try {
    sessionStorage.setItem(DRAFT, JSON.stringify(typed.map((control) => [control.id, control[property(control)]])));
  } catch {}
}

export function restoreDraft() {
  try {
    const draft = new Map(JSON.parse(sessionStorage.getItem(DRAFT)));
    for (const control of typed) if (draft.has(control.id)) control[property(control)] = draft.get(control.id);
  } catch {}
}

/** One pipeline's inputs must not be carried over to the next unseen. */
export function dropDraft() {
  try {
    sessionStorage.removeItem(DRAFT);
  } catch {}
}

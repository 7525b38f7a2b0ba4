// Putting an error beside its cause. The service's messages begin with the setting, column or file that they are about.
import { element, find, findAll } from "viewer/dom.js";

const about = (name) => findAll("[data-about]").find((each) => each.dataset.about === name);
const fileOf = (source) => find(".chosen span", source).dataset.files?.split("/") ?? [];

function causeOf(message) {
  const [, kind, name] = message.match(/^(setting|column) (\w+)=/) ?? [];
  const row = (test) => findAll("[data-column]").find((each) => find(".input", each).value && test(each));
  const source = findAll(".source").find((each) => fileOf(each).some((file) => message.startsWith(file)));
  const first = message.match(/^\w+/)?.[0],
    option = message.match(/(?:with|Check|Add|Use) settings\.(\w+)/)?.[1];
  return (
    (kind === "setting" && about(name)) ||
    (kind === "column" && row((each) => find(".input", each).value === name)) ||
    (source?.dataset.role === "route" && row((each) => message.includes(`column '${each.dataset.column}'`))) ||
    (option && (about(option) ?? about(`${option}-${source?.dataset.role}`))) ||
    source ||
    (about(first)?.dataset.set && row((each) => find(".input", each).value === first)) ||
    about(first) ||
    (/^A name is/.test(message) && about("name")) ||
    findAll(".source").find((each) => fileOf(each).some((file) => message.includes(file)))
  );
}

/** The message, with the names of settings replaced by what this form calls them. */
function inOurWords(message) {
  const label = (name) => find(`label[for="${name}"]`)?.textContent;
  return message
    .replace(/^setting \w+=.*?: /, "")
    .replace(/ Name the column's unit like this: .*/, " Choose its unit here.")
    .replace(/ with settings\.soil_field, as in .*?\)\./, ".")
    .replace(/ Choose with settings\.sublayer .*?\.(?= To read|$)/, " Type the name of one here.")
    .replace(/ with settings\.(?:layer_)?crs (?:\w+=)?EPSG:CODE/, " here, by its EPSG code")
    .replace(/^where: /, "")
    .replace(/settings\.(\w+)/g, (whole, name) => (label(name) ? `“${label(name)}”` : whole))
    .replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
}

export function clearErrors(within = find("#study")) {
  findAll(".error", within).forEach((each) => each.remove());
  for (const control of findAll("[aria-invalid]", within)) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-errormessage");
  }
}

let errors = 0;
/** Shows it at `place`, or where the message points, or else at `otherwise`. Returns the control to mend it with. */
export function showError(message, { place, otherwise = about("run"), owner } = {}) {
  place ??= causeOf(message) || otherwise;
  place.hidden = false;
  const id = `error-${++errors}`;
  const note = element("p", { class: "error", role: "alert", id, "data-owner": owner }, inOurWords(message));
  if (place.matches(".source")) find(".drop", place).after(note);
  else (find(".remarks, dd", place) ?? place).append(note);
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  const within = place.matches("p") ? place.parentElement : place;
  const control =
    (/\bunit\b/.test(message) && find(".unit:not([hidden])", within)) ||
    find("input, select", within) ||
    find("button", within);
  if (!control.matches("button")) {
    control.setAttribute("aria-invalid", true);
    control.setAttribute("aria-errormessage", id);
  }
  return control;
}

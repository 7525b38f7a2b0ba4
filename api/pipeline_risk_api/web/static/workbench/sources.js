// One file of the study: chosen, dropped, stored on the server, or kept from an earlier run; and its preview.
import { find, findAll, newestOnly } from "viewer/dom.js";
import { clearErrors, showError } from "workbench/errors.js";
import { fillMapping, forgetMapping, noteColumns } from "workbench/mapping.js";
import { upload } from "workbench/server.js";

const { earlier } = JSON.parse(find("#data").textContent);
const stem = ({ name }) => name.split(".")[0];
const isPart = ({ name }) => /\.(shx|dbf|prj|cpg|tfw|hdr|aux\.xml)$/i.test(name);

export class Source {
  files = [];
  stored = "";
  /** Settles when the preview has come, or failed. */
  ready = Promise.resolve();

  constructor(node, onChange) {
    Object.assign(this, { node, onChange, role: node.dataset.role, kept: node.dataset.kept ?? "" });
    const input = find("input[type=file]", node);
    input.addEventListener("change", () => {
      this.take([...input.files]);
      input.value = "";
    });
    find(".stored", node)?.addEventListener("change", ({ target }) => this.replace([], target.value));
    find(".remove", node).addEventListener("click", () => (this.replace([], ""), input.focus()));
    for (const type of ["dragover", "dragleave", "drop"]) {
      node.addEventListener(type, (event) => {
        event.preventDefault();
        event.stopPropagation();
        node.classList.toggle("over", type === "dragover");
        if (type === "drop") this.take([...event.dataTransfer.files]);
      });
    }
    for (const hint of findAll("[data-hint]", node)) hint.addEventListener("change", () => this.reread());
    this.show();
  }

  /** Adds what the user has said about reading this file to the settings. Null removes what an earlier run had. */
  addHints(settings) {
    for (const { dataset, value } of findAll("[data-hint]", this.node))
      (settings[dataset.hint] ??= {})[this.role] = (this.filled && value.trim()) || null;
  }

  /** Another layer of the file has other columns. */
  reread() {
    this.#forget();
    this.preview();
  }

  #forget() {
    if (this.role === "route") {
      this.routeId = null;
      forgetMapping();
    }
    find(".found", this.node).replaceChildren();
  }

  get filled() {
    return Boolean(this.files.length || this.stored || this.kept);
  }

  /** A part that was forgotten, such as a .prj, joins the files of the same name that are already there. */
  take(files) {
    if (!files.length) return;
    const joins =
      (files.every(isPart) || this.files.every(isPart)) && this.files.every((file) => stem(file) === stem(files[0]));
    const others = joins ? this.files.filter(({ name }) => !files.some((file) => file.name === name)) : [];
    this.replace([...others, ...files], "", others.length > 0);
  }

  replace(files, stored, isSame = false) {
    // What was right for another file may be wrong for this one.
    if (this.role === "route" && this.filled && !isSame) find("#crs").value = find("#where").value = "";
    for (const hint of isSame ? [] : findAll("[data-hint]", this.node)) {
      hint.value = "";
      hint.parentElement.hidden = true;
    }
    Object.assign(this, { files, stored, kept: "" });
    this.#forget();
    noteColumns();
    this.show();
    this.onChange();
  }

  show() {
    const names = this.files.length ? this.files.map(({ name }) => name) : [this.stored || this.kept];
    const label = find(".chosen span", this.node),
      main = this.files.find((file) => !isPart(file))?.name ?? names[0];
    label.textContent = names.length > 2 ? `${main} and ${names.length - 1} more files` : names.join(", ");
    // The server replaces odd characters in a name, and its messages use the result.
    const asKnown = (name) => name.normalize().replace(/[^\p{L}\p{N}_ .,()+&=@~-]/gu, "_");
    const file = this.stored && find(".stored", this.node).selectedOptions[0].dataset.file;
    if (this.filled) label.dataset.files = (file ? [file] : names.map(asKnown)).join("/");
    else delete label.dataset.files;
    find(".chosen", this.node).hidden = !this.filled;
    this.node.classList.toggle("filled", this.filled);
    if (find(".stored", this.node)) find(".stored", this.node).value = this.stored;
    this.preview();
  }

  addTo(form) {
    for (const file of this.files) form.append(this.role, file);
    if (this.stored) form.append(this.role, this.stored);
  }

  preview() {
    clearErrors(this.node);
    findAll(`.error[data-owner="${this.role}"]`).forEach((error) => clearErrors(error.parentElement));
    this.sending?.abort();
    this.ready = this.#read();
  }

  #say(text) {
    Object.assign(find(".reading", this.node), { hidden: !text, textContent: text });
    find(".found", this.node).setAttribute("aria-busy", Boolean(text));
  }

  #read = newestOnly(
    async () => {
      if (!this.filled || ["events", "equipment", "equipment_history", "model"].includes(this.role)) return "";
      const form = new FormData(),
        { signal } = (this.sending = new AbortController());
      this.addTo(form);
      const typed = (id) => find(`#${id}`).value.trim() || null;
      const route = { crs: typed("crs"), where: typed("where"), route_id: this.routeId },
        settings = { encoding: typed("encoding"), ...(this.role === "route" && route) };
      this.addHints(settings);
      form.append("settings", JSON.stringify(settings));
      const onShare = (share) => this.#say(share < 1 ? `Uploading, ${Math.floor(100 * share)}%` : "Reading…");
      onShare(1);
      return upload(`workbench/preview/${this.role}`, { earlier: this.kept ? earlier : null }, form, onShare, signal);
    },
    (html) => {
      const focused = document.activeElement.id;
      this.#say("");
      // The server has escaped it.
      find(".found", this.node).innerHTML = html;
      if (this.role === "route") fillMapping();
      if (focused === "route_id") find("#route_id")?.focus();
      this.failure = null;
      this.onChange();
    },
    (error) => {
      this.#say("");
      this.failure = error.message;
      showError(error.message, { otherwise: this.node, owner: this.role });
    },
  );
}

// The search box, which completes ids and names.

import { byId, counted, element } from "./dom.js";

export const MOST_MATCHES = 20; // as many as the server gives
const SLOW_MILLISECONDS = 200; // a quicker look-up needs no word of its own

export class Finder {
  /** `lookUp(text, signal)` gives a promise of the vertices that match, and `onPick(vertex)` hears
   * of the one that is picked. `noMatch` is what to say if there are none. */
  constructor(lookUp, onPick, noMatch) {
    Object.assign(this, { lookUp, onPick, noMatch });
    this.input = byId("finder");
    this.matches = [];
    this.active = 0;
    this.pending = null; // the AbortController of a look-up that has yet to answer
    this.picksAtOnce = false; // whether Enter was pressed before it answered

    this.input.addEventListener("input", () => this.complete());
    this.input.addEventListener("click", () => this.complete());
    this.input.addEventListener("blur", () => this.close());
    this.input.addEventListener("keydown", (event) => this.pressKey(event));
    // A press would otherwise take the focus, and so close the list before its click.
    byId("finder-popup").addEventListener("mousedown", (event) => event.preventDefault());
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target.matches("input[type=search], select")) return;
      event.preventDefault();
      this.input.focus();
    });
  }

  async complete() {
    this.pending?.abort();
    this.pending = new AbortController();
    this.picksAtOnce = false;
    const { signal } = this.pending;
    const slow = setTimeout(() => signal.aborted || this.open([], "Looking…"), SLOW_MILLISECONDS);
    try {
      const matches = await this.lookUp(this.input.value.trimStart(), signal);
      if (signal.aborted) return;
      this.pending = null;
      this.open(matches, matches.length > 0 ? "" : this.noMatch);
      if (this.picksAtOnce) this.pick(0);
    } catch (error) {
      if (!signal.aborted) this.open([], error.message);
    } finally {
      clearTimeout(slow);
    }
  }

  pressKey(event) {
    const isOpen = !byId("finder-popup").hidden;
    if (event.key === "Enter" && this.pending) this.picksAtOnce = true;
    else if (event.key === "Enter" && isOpen) this.pick(this.active);
    else if (event.key === "Escape" && isOpen) this.close();
    else if (event.key === "ArrowDown" && !isOpen) this.complete();
    else if (event.key === "ArrowDown") this.activate(this.active + 1);
    else if (event.key === "ArrowUp") this.activate(this.active - 1);
    else return;
    event.preventDefault();
  }

  open(matches, note) {
    this.matches = matches;
    const options = matches.map((vertex, at) => {
      const option = optionOf(vertex, `match-${at}`);
      option.addEventListener("click", () => this.pick(at));
      return option;
    });
    byId("matches").replaceChildren(...options);
    byId("finder-note").textContent = note;
    byId("finder-popup").hidden = false;
    this.input.setAttribute("aria-expanded", true);
    this.activate(0);
  }

  close() {
    this.pending?.abort();
    this.pending = null;
    byId("finder-popup").hidden = true;
    this.input.setAttribute("aria-expanded", false);
    this.input.removeAttribute("aria-activedescendant");
  }

  activate(at) {
    const options = [...byId("matches").children];
    if (!options[at]) return;
    this.active = at;
    for (const option of options) option.setAttribute("aria-selected", option === options[at]);
    options[at].scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", options[at].id);
  }

  pick(at) {
    const vertex = this.matches[at];
    if (!vertex) return;
    this.input.value = "";
    this.close();
    if (matchMedia("(pointer: coarse)").matches) this.input.blur(); // which puts its keyboard away
    this.onPick(vertex);
  }
}

function optionOf(vertex, id) {
  const name = element("span", {}, vertex.label);
  const facts = [];
  // Two vertices may have one name. An id that merely respells the name tells nothing.
  const letters = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  if (letters(vertex.shownId) !== letters(vertex.label)) facts.push(`id ${vertex.shownId}`);
  if (vertex.degree !== null) facts.push(counted(vertex.degree, "link"));
  const about = element("span", { class: "hint" }, facts.join(" · "));
  return element("li", { id, role: "option" }, name, about);
}

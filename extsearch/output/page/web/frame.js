// The parts around the answer that every page has: the store's name, the help and the command.

import { byId, counted, element } from "./dom.js";

export function setUpFrame() {
  const help = byId("help");
  byId("open-help").addEventListener("click", () => help.showModal());
  byId("close-help").addEventListener("click", () => help.close());
  byId("copy").addEventListener("click", copyCommand);
}

export function showStore({ name, vertices, edges }) {
  byId("store-name").textContent = name;
  const size = [counted(vertices, "vertex", "vertices"), counted(edges, "link")];
  byId("store-size").textContent = size.join(" · ");
}

/** Shows the command that gives the same answer, or none if it is null. */
export function showCommand(command) {
  byId("command-line").hidden = command === null;
  // A line may break between its words, but not after a flag's hyphens.
  const pieces = (command ?? "").split(/(?<= )/).map((word) => element("span", {}, word));
  byId("command").replaceChildren(...pieces);
  byId("copy").textContent = "Copy";
}

async function copyCommand() {
  try {
    await navigator.clipboard.writeText(byId("command").textContent);
    byId("copy").textContent = "Copied";
  } catch {
    // A browser keeps the clipboard from a page that came over plain HTTP from another machine.
    getSelection().selectAllChildren(byId("command"));
    byId("copy").textContent = "Selected";
  }
}

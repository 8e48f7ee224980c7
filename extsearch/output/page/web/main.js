// Starts the page: as a saved answer if it has one inside, and otherwise as the explorer.

import { byId } from "./dom.js";
import { Explorer } from "./explorer.js";
import { Finder, MOST_MATCHES } from "./finder.js";
import { setUpFrame, showCommand, showStore } from "./frame.js";
import { View } from "./view.js";

function showSaved({ store, command, groups, drawing }) {
  document.body.classList.add("is-saved");
  showStore(store);
  showCommand(command);
  const view = new View(true);
  view.showAnswer(groups, drawing);

  const lookUp = async (text) => {
    const holdsIt = (spelling) => spelling.toLowerCase().includes(text.toLowerCase());
    const matches = drawing.members.filter(({ label, id }) => holdsIt(label) || holdsIt(id));
    return matches.slice(0, MOST_MATCHES);
  };
  new Finder(lookUp, ({ id }) => view.find(id), "No one on this page matches.");
}

setUpFrame();
const savedAnswer = JSON.parse(byId("saved").textContent);
if (savedAnswer) showSaved(savedAnswer);
else new Explorer();

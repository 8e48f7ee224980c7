// The panel that tells of the chosen vertex.

import { byId, capitalised, element, weightText, wholeText } from "./dom.js";

const DIGITS_IN_PANEL = 4;

/** Shows this member of the drawing, or hides the panel if it is undefined. */
export function showVertex(member, drawing, isSaved) {
  byId("vertex").hidden = !member;
  if (!member) return;
  const isKnown = member.core !== null;
  const facts = [
    ["Id", member.shownId],
    ["Weight", weightText(member.weight, DIGITS_IN_PANEL)],
    ["Degree", isKnown ? wholeText(member.degree) : "unknown"],
    ["Core number", isKnown ? wholeText(member.core) : "unknown"],
  ];
  if (drawing.weightName !== "weight") {
    facts.push([capitalised(drawing.weightName), weightText(member.queryWeight)]);
  }
  const entries = facts.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value)),
  );
  byId("show-circle").hidden = member.isChosen && drawing.weightName === "overlap"; // it is shown
  byId("vertex-name").textContent = member.label;
  byId("vertex-facts").replaceChildren(...entries);
  byId("vertex-note").textContent = noteOn(member, isSaved);
}

function noteOn(member, isSaved) {
  const sentences = [`Number ${wholeText(member.rank)} by influence.`];
  if (member.core === null) {
    const mend = isSaved ? "an index" : "an index, or the curve to be measured";
    sentences.push(`Its degree and core number need ${mend}.`);
  }
  if (isSaved) sentences.push("For its circle, open the store with extsearch serve.");
  return sentences.join(" ");
}

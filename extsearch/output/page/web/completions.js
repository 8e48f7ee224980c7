// What the explorer's search box offers for a text.

import { MOST_MATCHES } from "./finder.js";
import { request } from "./requests.js";

/** The most influential vertices whose id, or a word of whose name, starts with the text. */
export async function completions(text, signal) {
  return (await request("completions", { q: text }, signal)).json();
}

/** The completions, with any exact match first. If more influential vertices have crowded that out,
 * one more entry stands for it, and leaves it to the search to find. */
export async function matchesFor(text, signal) {
  const matches = await completions(text, signal);
  const isExact = ({ id, label }) => id === text || label.toLowerCase() === text.toLowerCase();
  if (text === "" || matches.length < MOST_MATCHES || matches.some(isExact)) {
    return matches.toSorted((one, other) => isExact(other) - isExact(one));
  }
  const label = `Exactly “${text}”`;
  const exact = { id: text, shownId: label, label, degree: null };
  return /^\d+$/.test(text) ? [exact, ...matches] : [...matches, exact]; // a number is seldom a part
}

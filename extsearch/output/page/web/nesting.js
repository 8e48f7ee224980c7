// How an answer's groups lie inside one another. Each is known by its index, and comes after all
// that it contains. A *root* is a group that is inside no other.

import { indices } from "./dom.js";

/** The indices of a group and of all those inside it. */
export function groupsWithin(groups, index) {
  const within = new Set([index]);
  for (const group of within) {
    for (const child of groups[group].children) within.add(child);
  }
  return within;
}

/** For each group, the root around it, which may be itself. */
export function rootsOf(groups) {
  const roots = indices(groups.length);
  for (let group = groups.length - 1; group >= 0; group--) {
    for (const child of groups[group].children) roots[child] = roots[group];
  }
  return roots;
}

/** The drawing, split into a graph for each root. Each has its `root`, its `members`, and its
 * `edges` as pairs of indices into those. */
export function graphsOfRoots(groups, drawing) {
  const roots = rootsOf(groups);
  const graphs = new Map();
  for (const root of roots) graphs.set(root, { root, members: [], edges: [] });
  const graphOf = (member) => graphs.get(roots[member.group]);
  const indexInGraph = drawing.members.map((member) => graphOf(member).members.push(member) - 1);
  for (let at = 0; at < drawing.edges.length; at += 2) {
    const ends = drawing.edges.slice(at, at + 2);
    graphOf(drawing.members[ends[0]]).edges.push(ends.map((end) => indexInGraph[end]));
  }
  return [...graphs.values()];
}

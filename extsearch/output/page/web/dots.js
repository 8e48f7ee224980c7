// Gives each member of a graph a dot: its size, its label and its place. Lengths are in pixels.

import { clamp, mean } from "./dom.js";
import { labelOf } from "./labels.js";
import { placeOnRings, separate, shapeOf } from "./layout.js";

const STAR_SCALE = 1.35; // a star looks smaller than a disc of the same reach
const LEAST_RADIUS = 2.5;
const CLEARANCE = 2; // around a dot with its label
// Dots and labels can be pushed clear of each other if they take no more of a frame than this.
const FULLEST = 0.45;
const COMFORTABLE = 0.35; // and they look well if they take this much
const LEAST_MARGIN = 10; // between the outermost ring's labels and the frame, to either side
// The largest dot's radius, and the type, are these shares of the side of the square that each
// member has, within bounds.
const RADIUS_SHARE = 0.16;
const RADIUS_BOUNDS = [10, 22];
const FONT_SHARE = 0.11;
const FONT_BOUNDS = [12, 15];
const TYPICAL_DIAMETER = 18; // for judging the room that a graph needs, before its dots are sized
const MOST_SURELY_LABELLED = 30; // a graph asks for room for this many names

/** Whether a graph is small enough for all its members to be sure of a label. */
export function isSmall(graph) {
  return graph.members.length <= MOST_SURELY_LABELLED;
}

/** The area of a frame in which all of a small graph's names fit, or the first of a large one's. */
export function areaWanted(graph) {
  const [fontSize] = FONT_BOUNDS;
  const areas = graph.members
    .slice(0, MOST_SURELY_LABELLED)
    .map(({ label }) => areaOf(extentOf(TYPICAL_DIAMETER / 2, labelOf(label, fontSize), false)));
  return areas.reduce((sum, area) => sum + area) / COMFORTABLE;
}

/** A dot for each member, with its `member`, `x`, `y`, `radius`, `label` and `prefersAbove`. Room
 * is kept for as many labels as fit, the first members' first.
 *
 * `side` is that of the square that a member has in a typical picture of the answer. It sizes the
 * dots and the type, so that those are alike in all. */
export function dotsOf(graph, width, height, side) {
  graph.shape ??= shapeOf(graph); // the slow part, which another frame can use again
  const largestRadius = clamp(RADIUS_SHARE * side, ...RADIUS_BOUNDS);
  const fontSize = Math.floor(clamp(FONT_SHARE * side, ...FONT_BOUNDS));
  const dots = graph.members.map((member) => ({
    member,
    radius: member.isChosen
      ? STAR_SCALE * largestRadius
      : Math.max(largestRadius * Math.sqrt(member.area), LEAST_RADIUS),
    label: labelOf(member.label, fontSize),
  }));
  const margin = {
    x: mean(dots.map(({ label }) => label.width)) / 2 + LEAST_MARGIN,
    y: Math.max(...dots.map(({ radius, label }) => radius + label.height)) + CLEARANCE,
  };
  const points = placeOnRings(graph.shape, width, height, margin);
  // A label goes on the side that faces away from the middle, where there are fewer edges.
  const isHigh = points.map(({ y }) => y < height / 2 - 1);

  const bare = dots.map((dot) => extentOf(dot.radius, { width: 0, height: 0 }, false));
  let room = FULLEST * width * height - bare.reduce((sum, extent) => sum + areaOf(extent), 0);
  const extents = dots.map((dot, at) => {
    const labelled = extentOf(dot.radius, dot.label, isHigh[at]);
    room -= areaOf(labelled) - areaOf(bare[at]);
    return room >= 0 || isSmall(graph) ? labelled : bare[at];
  });
  separate(points, extents, width, height);
  return dots.map((dot, at) => ({ ...dot, ...points[at], prefersAbove: isHigh[at] }));
}

function extentOf(radius, label, isAbove) {
  const reach = radius + CLEARANCE;
  return {
    side: Math.max(radius, label.width / 2) + CLEARANCE,
    above: isAbove ? reach + label.height : reach,
    below: isAbove ? reach : reach + label.height,
  };
}

function areaOf({ side, above, below }) {
  return 2 * side * (above + below);
}

// Places a group's members in a frame, so that as many as possible have room for their names.
//
// A group is so dense that a stress layout bunches most of it up. So only two things are kept of it:
// each member's direction from the middle, and which members are farther out than which. Members
// then go on evenly filled rings, or on a single one if that has room. Last, dots and labels that
// overlap push each other apart. The numbers were chosen by eye.

import { clamp, indices, mean } from "./dom.js";
import { stressLayout } from "./stress.js";

const PULL_OF_WEIGHT = 0.7; // how much the heavy are drawn inwards, against their place by stress
const MOST_ON_A_SINGLE_RING = 18; // with more, its edges would make an even mesh
const LEAST_STEP_ALONG_A_RING = 52; // pixels from one member to the next, on a single ring
const MEMBERS_PER_SQUARED_RING = 3.6; // r rings hold about this times r² members, evenly spaced
const INNERMOST_RADIUS = 0.7; // in steps from one ring to the next
const MOST_STRETCH = 1.9; // the rings are at most this much longer than they are wide
const PAIRS_IN_ALL_PUSHES = 2e6; // which take a few hundredths of a second
const LEAST_PUSHES = 2;
const MOST_PUSHES = 150;
const OVERSHOOT = 0.6; // of an overlap, for each of the two: over a half, so that they come free

/** What of a graph's layout does not depend on a frame: the index of any `centre`, the indices of
 * the others from the middle `outwards`, and each member's direction in `angles`. */
export function shapeOf({ members, edges }) {
  const points = stressLayout(members.length, edges);
  const [middleX, middleY] = [mean(points.map(({ x }) => x)), mean(points.map(({ y }) => y))];
  const angles = points.map(({ x, y }) => Math.atan2(y - middleY, x - middleX));
  const distances = points.map(({ x, y }) => Math.hypot(x - middleX, y - middleY));

  // A lone star goes in the very middle, unless that would put it in line with the other two.
  const stars = indices(members.length).filter((i) => members[i].isChosen);
  const centre = stars.length === 1 && members.length > 3 ? stars[0] : null;
  const others = indices(members.length).filter((i) => i !== centre);
  const placeByStress = new Map(sortedBy(others, (i) => distances[i]).map((i, at) => [i, at]));
  // Members come heaviest first, so an index is a place by weight.
  const outwards = sortedBy(others, (i) => placeByStress.get(i) + PULL_OF_WEIGHT * i);
  return { centre, outwards, angles };
}

/** A point for each member, on rings that reach `margin.x` and `margin.y` short of the frame. */
export function placeOnRings({ centre, outwards, angles }, width, height, margin) {
  const across = Math.max(width / 2 - margin.x, 0);
  const down = Math.max(height / 2 - margin.y, 0);
  const radiusX = Math.min(across, MOST_STRETCH * down);
  const radiusY = Math.min(down, MOST_STRETCH * across);
  const roomOnOneRing = (Math.PI * (radiusX + radiusY)) / LEAST_STEP_ALONG_A_RING;
  const isSingle = outwards.length <= Math.min(roomOnOneRing, MOST_ON_A_SINGLE_RING);
  const radii = isSingle ? [1] : radiiOfRings(outwards.length, centre !== null);

  const points = angles.map(() => ({ x: width / 2, y: height / 2 }));
  const sumOfRadii = radii.reduce((sum, radius) => sum + radius);
  let radiiSoFar = 0;
  let start = 0;
  for (const radius of radii) {
    radiiSoFar += radius;
    const stop = Math.round((outwards.length * radiiSoFar) / sumOfRadii); // in line with its length
    const ring = sortedBy(outwards.slice(start, stop), (i) => angles[i]);
    // Each ring is turned to where its members would be, but a single one starts at the top.
    const evenAngle = (at) => (2 * Math.PI * at) / ring.length;
    let turn = mean(ring.map((i, at) => angles[i] - evenAngle(at)));
    if (isSingle) turn = ring.length > 2 ? -Math.PI / 2 : Math.PI;
    ring.forEach((i, at) => {
      points[i].x += radius * radiusX * Math.cos(turn + evenAngle(at));
      points[i].y += radius * radiusY * Math.sin(turn + evenAngle(at));
    });
    start = stop;
  }
  return points;
}

/** Two or more, from the innermost, which leaves room for any centre, up to 1. */
function radiiOfRings(members, hasCentre) {
  const count = Math.max(Math.round(Math.sqrt(members / MEMBERS_PER_SQUARED_RING)), 2);
  const innermost = hasCentre ? 1 : INNERMOST_RADIUS;
  return indices(count).map((ring) => (innermost + ring) / (innermost + count - 1));
}

/** Moves the points until they are clear of each other, or for as long as is quick. Each one's
 * `extent` says how far it reaches to each `side`, `above` and `below`. */
export function separate(points, extents, width, height) {
  const pushes = clamp(PAIRS_IN_ALL_PUSHES / points.length ** 2, LEAST_PUSHES, MOST_PUSHES);
  for (let push = 0; push < pushes; push++) {
    const hadOverlaps = pushApart(points, extents);
    const wasOutside = pullInside(points, extents, width, height);
    if (!hadOverlaps && !wasOutside) break;
  }
}

function sortedBy(items, key) {
  return items.toSorted((one, other) => key(one) - key(other));
}

/** Moves each overlapping pair along the axis that parts them sooner. Returns whether any moved. */
function pushApart(points, extents) {
  let hasMoved = false;
  for (let i = 0; i < points.length; i++) {
    for (let j = 0; j < i; j++) {
      const dx = points[j].x - points[i].x;
      const across = extents[i].side + extents[j].side - Math.abs(dx);
      if (across <= 0) continue;
      const dy = points[j].y - points[i].y;
      const ifJIsBelow = extents[i].below + extents[j].above - dy;
      const ifJIsAbove = extents[i].above + extents[j].below + dy;
      const down = Math.min(ifJIsBelow, ifJIsAbove);
      if (down <= 0) continue;
      const axis = across < down ? "x" : "y";
      const isJAfter = axis === "x" ? dx > 0 : ifJIsBelow < ifJIsAbove;
      const shift = OVERSHOOT * Math.min(across, down) * (isJAfter ? 1 : -1);
      points[j][axis] += shift;
      points[i][axis] -= shift;
      hasMoved = true;
    }
  }
  return hasMoved;
}

/** Returns whether any point had to be moved. */
function pullInside(points, extents, width, height) {
  let hasMoved = false;
  points.forEach((point, i) => {
    const x = clamp(point.x, extents[i].side, width - extents[i].side);
    const y = clamp(point.y, extents[i].above, height - extents[i].below);
    hasMoved ||= x !== point.x || y !== point.y;
    Object.assign(point, { x, y });
  });
  return hasMoved;
}

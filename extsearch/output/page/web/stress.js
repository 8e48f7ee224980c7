// Places a graph's vertices about as far apart as they are in hops, by stress majorisation.
//
// The stress is the sum over pairs of w (distance - hops)², with w = 1 / hops². In each step, every
// vertex j proposes a place for i: in i's present direction from j, as far as their hops. Then i
// moves to the mean of the proposals, weighted by w.

import { clamp, indices } from "./dom.js";

// A step takes time for each pair of vertices. This many pairs take a few hundredths of a second.
const PAIRS_IN_ALL_STEPS = 2e6;
const LEAST_STEPS = 4;
const MOST_STEPS = 80;
const UNREACHED = 255; // the most that a byte holds, and so also the most hops that are counted
const JITTER = 0.3; // hops; it parts the vertices that start in one place
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5)); // its multiples never repeat a direction

/** A point `{x, y}` for each of `count` vertices. `edges` has pairs of their indices. */
export function stressLayout(count, edges) {
  const hops = allHops(count, edges);
  const { xs, ys } = startingPlaces(hops);
  const steps = clamp(PAIRS_IN_ALL_STEPS / count ** 2, LEAST_STEPS, MOST_STEPS);
  for (let step = 0; step < steps; step++) {
    for (let i = 0; i < count; i++) moveToProposals(i, hops[i], xs, ys);
  }
  return indices(count).map((i) => ({ x: xs[i], y: ys[i] }));
}

function moveToProposals(i, hopsFromI, xs, ys) {
  let sumX = 0;
  let sumY = 0;
  let sumOfWeights = 0;
  for (let j = 0; j < xs.length; j++) {
    const dx = xs[i] - xs[j];
    const dy = ys[i] - ys[j];
    const distance = Math.sqrt(dx * dx + dy * dy);
    if (distance === 0) continue; // as for i itself
    const weight = 1 / (hopsFromI[j] * hopsFromI[j]);
    sumX += weight * (xs[j] + (hopsFromI[j] * dx) / distance);
    sumY += weight * (ys[j] + (hopsFromI[j] * dy) / distance);
    sumOfWeights += weight;
  }
  if (sumOfWeights === 0) return;
  xs[i] = sumX / sumOfWeights;
  ys[i] = sumY / sumOfWeights;
}

/** The hops between every two vertices. The drawn part of a group may be disconnected, and a pair
 * with no path is put one hop farther apart than any other. */
function allHops(count, edges) {
  const neighbours = indices(count).map(() => []);
  for (const [one, other] of edges) {
    neighbours[one].push(other);
    neighbours[other].push(one);
  }
  const hops = indices(count).map((source) => breadthFirst(source, neighbours));
  const farthest = (most, hop) => (hop !== UNREACHED && hop > most ? hop : most);
  const diameter = Math.max(...hops.map((row) => row.reduce(farthest, 1)));
  return hops.map((row) => row.map((hop) => Math.min(hop, diameter + 1)));
}

function breadthFirst(source, neighbours) {
  const hops = new Uint8Array(neighbours.length).fill(UNREACHED);
  hops[source] = 0;
  const queue = [source];
  for (const vertex of queue) {
    if (queue.length === hops.length || hops[vertex] + 1 === UNREACHED) break;
    for (const neighbour of neighbours[vertex]) {
      if (hops[neighbour] !== UNREACHED) continue;
      hops[neighbour] = hops[vertex] + 1;
      queue.push(neighbour);
    }
  }
  return hops;
}

/** Four vertices that are far from one another stand for west, east, north and south. That start
 * needs far fewer steps than a random one, and is the same each time. */
function startingPlaces(hops) {
  const toNearestPivot = Array.from(hops[0]);
  const [west, east, north, south] = indices(4).map(() => {
    const fromPivot = hops[toNearestPivot.indexOf(Math.max(...toNearestPivot))];
    fromPivot.forEach((hop, i) => {
      toNearestPivot[i] = Math.min(toNearestPivot[i], hop);
    });
    return fromPivot;
  });
  return {
    xs: Float64Array.from(hops, (_, i) => west[i] - east[i] + JITTER * Math.cos(i * GOLDEN_ANGLE)),
    ys: Float64Array.from(
      hops,
      (_, i) => north[i] - south[i] + JITTER * Math.sin(i * GOLDEN_ANGLE),
    ),
  };
}

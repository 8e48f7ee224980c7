// The curve under the slider: how many vertices are in some group at each γ.
//
// `cores` has the number of vertices in each core, from the 1-core on. Every cohesion's groups lie
// within a core, so for the others the curve is an upper bound.

import { byId, counted, indices, wholeText } from "./dom.js";

const LOWEST_HEIGHT = 0.06; // of the curve, so that a tiny core still shows

/** The core that a cohesion's groups at γ lie within. */
function coreAround(cohesion, gamma) {
  if (cohesion === "truss") return Math.max(gamma - 1, 1);
  return cohesion === "density" ? Math.ceil(gamma / 2) : gamma;
}

/** The highest γ whose groups that many cores could hold. */
export function highestGamma(cohesion, largestCore) {
  if (cohesion === "truss") return largestCore + 1;
  return cohesion === "density" ? 2 * largestCore : largestCore;
}

/** Draws the curve for a slider that ends at `most`, in a darker shade from `gamma` on. */
export function drawCurve(cores, cohesion, gamma, most) {
  // Cores shrink by orders of magnitude, and a square root keeps the small ones in sight.
  const heightAt = (one) => {
    const vertices = cores[coreAround(cohesion, one) - 1];
    return vertices ? Math.max(Math.sqrt(vertices / cores[0]), LOWEST_HEIGHT) : 0;
  };
  const across = (one) => (one - 1) / Math.max(most - 1, 1);
  const outlineFrom = (first) => {
    const gammas = indices(Math.max(most - first + 1, 0)).map((step) => first + step);
    const corners = gammas.map((one) => `L${across(one)} ${1 - heightAt(one)}`);
    return `M${across(first)} 1${corners.join("")}V1Z`;
  };
  byId("whole-curve").setAttribute("d", outlineFrom(1));
  byId("curve-from-gamma").setAttribute("d", outlineFrom(gamma));
}

/** What the curve says at this γ, as a sentence. */
export function curveInWords(cores, cohesion, gamma, allVertices) {
  const vertices = cores[coreAround(cohesion, gamma) - 1];
  if (!vertices) return "No group is this tight.";
  const some = cohesion === "core" ? wholeText(vertices) : `At most ${wholeText(vertices)}`;
  return `${some} of ${counted(allVertices, "vertex", "vertices")} are in a group this tight.`;
}

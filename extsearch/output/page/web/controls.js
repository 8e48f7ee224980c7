// The controls of the question: the view, γ and the cohesion. They only change the URL, and are
// set from it.

import { curveInWords, drawCurve, highestGamma } from "./curve.js";
import { byId } from "./dom.js";
import { ask, currentQuestion, freshQuestion, questionWith } from "./place.js";

const SLIDER_END_WITHOUT_CORES = 30; // a higher γ can still be typed
const SETTLING_MILLISECONDS = 40; // a slider that is swept along asks only where it pauses

export class Controls {
  /** `overview` knows the store and its cores. `onAround` is called to show someone's circle. */
  constructor(overview, onAround) {
    this.overview = overview;
    this.foundGamma = null; // that of the answer, for a question that leaves it to the search
    this.lastGamma = null; // of the views that need one
    this.isSliding = false; // so that one drag is one step for Back
    this.settling = null;

    const slider = byId("gamma");
    slider.addEventListener("input", () => {
      this.showGamma(slider.valueAsNumber);
      clearTimeout(this.settling);
      this.settling = setTimeout(() => this.slideTo(slider.value), SETTLING_MILLISECONDS);
    });
    slider.addEventListener("change", () => {
      this.slideTo(slider.value);
      this.isSliding = false;
    });
    byId("gamma-number").addEventListener("change", ({ target }) => {
      if (target.value && target.reportValidity()) this.change({ gamma: target.valueAsNumber });
    });
    byId("tightest").addEventListener("click", () => this.change({ gamma: tightestGamma() }));
    byId("cohesion").addEventListener("change", ({ target }) => {
      this.change({ cohesion: target.value === "core" ? null : target.value });
    });
    for (const radio of document.getElementsByName("view")) {
      radio.addEventListener("change", () => {
        const gamma = this.lastGamma ?? overview.suggestedGamma;
        if (radio.value === "around") onAround();
        else if (radio.value === "groups") ask(freshQuestion({ gamma, disjoint: true }));
        else ask(freshQuestion({ gamma }));
      });
    }
  }

  change(parameters, options) {
    // The URL has no question while the explorer is still choosing where to start.
    const start = { gamma: this.overview.suggestedGamma, disjoint: true };
    const unasked = currentQuestion().size === 0 ? start : {};
    ask(questionWith({ ...unasked, ...parameters, k: null }), options);
  }

  slideTo(gamma) {
    clearTimeout(this.settling);
    this.settling = null;
    this.change({ gamma }, { replacing: this.isSliding });
    this.isSliding = true;
  }

  /** Sets the controls from the URL, and from what is known by now. */
  update() {
    const question = currentQuestion();
    const view = viewOf(question);
    const given = /^[1-9]\d*$/.test(question.get("gamma")) ? Number(question.get("gamma")) : null;
    if (view !== "around" && given) this.lastGamma = given;
    for (const radio of document.getElementsByName("view")) radio.checked = radio.value === view;
    byId("cohesion").value = question.get("cohesion") ?? "core";
    const gamma = given ?? this.foundGamma ?? this.overview.suggestedGamma;
    if (this.settling === null) this.showGamma(gamma);
  }

  showGamma(gamma) {
    const { cores, store, remark } = this.overview;
    const cohesion = byId("cohesion").value;
    const most = cores ? highestGamma(cohesion, cores.length) : SLIDER_END_WITHOUT_CORES;
    byId("gamma").max = Math.max(most, 1);
    byId("gamma").value = gamma;
    if (gamma !== this.shownGamma) byId("gamma-number").value = gamma; // it may be being typed in
    this.shownGamma = gamma;
    drawCurve(cores ?? [], cohesion, gamma, most);
    const note = cores ? curveInWords(cores, cohesion, gamma, store.vertices) : remark;
    byId("curve-note").textContent = note;
  }
}

/** A circle is at its highest γ unless the question gives one. */
function tightestGamma() {
  return currentQuestion().has("around") ? null : "max";
}

/** The current question, at the highest γ that has an answer. */
export function tightestQuestion() {
  return questionWith({ gamma: tightestGamma(), k: null });
}

function viewOf(question) {
  if (question.has("around")) return "around";
  const isDisjoint = ["true", "1"].includes(question.get("disjoint")?.toLowerCase());
  return isDisjoint || question.size === 0 ? "groups" : "chain";
}

// Draws one root's graph. Its edges are on a canvas, as there may be thousands. Its dots and labels
// are SVG over that, so that a mouse, a keyboard and a screen reader can all reach them.

import { clamp, element, indices, svgElement } from "./dom.js";
import { makeNavigable } from "./keyboard.js";
import { placeLabels } from "./labels.js";

// An edge's opacity is this over the square root of their number, so that no picture turns solid.
const EDGE_INK = 3.8;
const FAINTEST_EDGE = 0.035;
const DARKEST_EDGE = 0.6;
const DIM_EDGE_SHARE = 0.2; // of that opacity, for an edge outside what is chosen
const LEAST_TARGET_RADIUS = 11; // pixels around a dot's middle in which a finger hits it
const RING_GAP = 3; // pixels from a dot to the edge of its target, which is also its ring
const STAR_WAIST = 0.5; // of its reach
const STAR_POINTS = 5;
const BASELINE = 0.77; // of the height of a label's line, from its top
const MOST_LABELS_TRIED = 150; // more would hide the graph; zooming in shows the others

export class Picture {
  /** `graph` has the `edges` between the `dots`. `style` has the `width`, the `height`, the
   * `edgeColour` and each group's `colours`. `onChoose(member, byKeyboard)` hears of a click. */
  constructor(graph, dots, style, onChoose) {
    this.edges = graph.edges;
    this.dots = dots;
    this.style = style;
    this.view = { scale: 1, x: 0, y: 0 };
    this.emphasis = { isLit: () => true, isRinged: () => false, vertex: null };

    this.canvas = element("canvas");
    this.ownEdges = svgElement("path", { class: "own-edges" });
    this.labels = svgElement("g", { "aria-hidden": true });
    this.marks = dots.map((dot) => markOf(dot, style.colours[dot.member.group]));
    this.onChoose = onChoose;
    for (const at of indices(dots.length)) this.listenTo(this.marks[at], at);
    makeNavigable(this.marks, (at) => onChoose(dots[at].member, true));
    // The heaviest are drawn last, so that they are on top.
    const svg = svgElement("svg", {}, this.ownEdges, ...this.marks.toReversed(), this.labels);
    this.element = element("div", { class: "picture" }, this.canvas, svg);
    this.element.style.height = `${style.height}px`;
  }

  /** `emphasis` says which members are lit and ringed, and has the id of any chosen `vertex`. */
  emphasise(emphasis) {
    this.emphasis = emphasis;
    this.draw();
  }

  /** A point of the frame is shown at `scale` times its place, plus `x` and `y`. */
  look(view) {
    this.view = view;
    this.draw();
  }

  listenTo(target, at) {
    target.addEventListener("click", () => this.onChoose(this.dots[at].member, false));
    target.addEventListener("pointerenter", () => this.drawEdgesOf(at));
    target.addEventListener("pointerleave", () => this.drawEdgesOf(this.chosenIndex()));
  }

  chosenIndex() {
    return this.dots.findIndex((dot) => dot.member.id === this.emphasis.vertex);
  }

  draw() {
    const { scale, x, y } = this.view;
    const { isLit, isRinged, vertex } = this.emphasis;
    this.shown = this.dots.map((dot, at) => ({
      ...dot,
      at,
      x: x + scale * dot.x,
      y: y + scale * dot.y,
      isLit: isLit(dot.member),
    }));
    for (const dot of this.shown) {
      const mark = this.marks[dot.at];
      mark.setAttribute("transform", `translate(${dot.x} ${dot.y})`);
      mark.setAttribute("aria-pressed", dot.member.id === vertex);
      mark.classList.toggle("is-dim", !dot.isLit);
      mark.classList.toggle("is-ringed", isRinged(dot.member));
    }
    this.drawEdges();
    this.drawEdgesOf(this.chosenIndex());
    this.drawLabels();
  }

  drawEdges() {
    this.canvas.width = this.style.width * devicePixelRatio; // which also clears it
    this.canvas.height = this.style.height * devicePixelRatio;
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.strokeStyle = this.style.edgeColour;
    const isLit = ([one, other]) => this.shown[one].isLit && this.shown[other].isLit;
    const opacityAmong = (count) => clamp(EDGE_INK / Math.sqrt(count), FAINTEST_EDGE, DARKEST_EDGE);
    const litOpacity = opacityAmong(this.edges.filter(isLit).length);
    const dimOpacity = DIM_EDGE_SHARE * opacityAmong(this.edges.length);
    for (const edge of this.edges) {
      const [one, other] = edge.map((end) => this.shown[end]);
      pen.globalAlpha = isLit(edge) ? litOpacity : dimOpacity;
      pen.beginPath();
      pen.moveTo(one.x, one.y);
      pen.lineTo(other.x, other.y);
      pen.stroke();
    }
  }

  /** Picks out the edges of the dot with this index, or of none if it is -1. */
  drawEdgesOf(at) {
    const lines = this.edges
      .filter((edge) => edge.includes(at))
      .map(
        (edge) => `M${edge.map((end) => `${this.shown[end].x} ${this.shown[end].y}`).join("L")}`,
      );
    this.ownEdges.setAttribute("d", lines.join(""));
  }

  /** The chosen vertex has the first pick of places, then stars, ringed members and the heavy. */
  drawLabels() {
    const { width, height } = this.style;
    const { isRinged, vertex } = this.emphasis;
    const isChosen = (dot) => dot.member.id === vertex;
    const isInView = (dot) => dot.x >= 0 && dot.x <= width && dot.y >= 0 && dot.y <= height;
    const ahead = (test, one, other) => test(other) - test(one);
    const wanted = this.shown
      .filter((dot) => (dot.isLit || isChosen(dot)) && isInView(dot))
      .sort(
        (one, other) =>
          ahead(isChosen, one, other) ||
          ahead((dot) => dot.member.isChosen, one, other) ||
          ahead((dot) => isRinged(dot.member), one, other),
      );
    const boxes = placeLabels(wanted.slice(0, MOST_LABELS_TRIED), width, height);
    const texts = [...boxes].map(([dot, box]) => {
      const text = textOf(dot.label, box, isChosen(dot) || dot.member.isChosen);
      this.listenTo(text, dot.at);
      return text;
    });
    this.labels.replaceChildren(...texts);
  }
}

function markOf({ member, radius }, colour) {
  const shape = member.isChosen
    ? svgElement("polygon", { class: "dot", points: starOf(radius), fill: colour })
    : svgElement("circle", { class: "dot", r: radius, fill: colour });
  return svgElement(
    "g",
    { class: member.isChosen ? "member is-star" : "member", role: "button" },
    svgElement("title", {}, member.label),
    svgElement("circle", { class: "target", r: Math.max(radius + RING_GAP, LEAST_TARGET_RADIUS) }),
    shape,
  );
}

function starOf(reach) {
  const corners = indices(2 * STAR_POINTS).map((corner) => {
    const radius = corner % 2 === 0 ? reach : STAR_WAIST * reach;
    const angle = (Math.PI * corner) / STAR_POINTS;
    return `${radius * Math.sin(angle)},${-radius * Math.cos(angle)}`;
  });
  return corners.join(" ");
}

function textOf(label, box, isBold) {
  const x = (box.left + box.right) / 2;
  const lineHeight = label.height / label.lines.length;
  const lines = label.lines.map((line, at) =>
    svgElement("tspan", { x, y: box.top + (at + BASELINE) * lineHeight }, line),
  );
  const look = { class: isBold ? "label is-bold" : "label", "font-size": label.fontSize };
  return svgElement("text", look, ...lines);
}

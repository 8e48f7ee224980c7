// Makes elements, and spells numbers. Text only ever becomes a text node, and never markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const WEIGHT_DIGITS = 3;
const LEAST_IN_FULL = 1e-4; // a smaller weight has too many zeros for a column

export function byId(id) {
  return document.getElementById(id);
}

/** An HTML element with these attributes. Each child is an element or a string. */
export function element(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/** As `element`, for one inside an `svg`. */
export function svgElement(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function button(attributes, onClick, ...children) {
  const made = element("button", { type: "button", ...attributes }, ...children);
  made.addEventListener("click", onClick);
  return made;
}

/** A dot of a group's colour; or a grey one, for a group that has none yet. */
export function swatch(colour) {
  const dot = element("span", { class: "swatch" });
  dot.style.background = colour ?? "";
  return dot;
}

export function wholeText(number) {
  return number.toLocaleString("en");
}

/** Such as "1 link" or "1,024 links". */
export function counted(count, noun, plural = `${noun}s`) {
  return `${wholeText(count)} ${count === 1 ? noun : plural}`;
}

/** A weight, in full if it is a count such as a degree, and otherwise rounded. */
export function weightText(weight, digits = WEIGHT_DIGITS) {
  if (Number.isSafeInteger(weight)) return wholeText(weight);
  return Math.abs(weight) < LEAST_IN_FULL
    ? weight.toExponential(digits - 1)
    : weight.toPrecision(digits);
}

export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function clamp(value, least, most) {
  return Math.max(least, Math.min(value, most));
}

export function mean(numbers) {
  return numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
}

export function median(numbers) {
  return numbers.toSorted((one, other) => one - other)[Math.floor(numbers.length / 2)];
}

/** The numbers from 0 up to `count`, without it. */
export function indices(count) {
  return [...Array(count).keys()];
}

// Breaks names into lines, and finds each a free place beside its dot. Lengths are in pixels.

const RULER_SIZE = 12; // names are measured in this size of type, and then scaled
const LINE_SPACING = 1.1; // in sizes of type
const PADDING = 4; // so that two labels side by side don't read as one
const WIDEST_SINGLE_LINE = 76; // a wider name is broken in two, if it has a space or a hyphen
const MOST_CHARACTERS = 20; // on a line
const MOST_COVERING = 30; // the first labels matter enough to cover later dots, if they must
const DOT_BOX_SCALE = 0.8; // a dot is round, so a label may reach a little into the square around it

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${RULER_SIZE}px ${getComputedStyle(document.documentElement).fontFamily}`;

/** A name as one or two `lines`, with their `fontSize`, and the `width` and `height` they take. */
export function labelOf(name, fontSize) {
  let lines = [name];
  if (widthOf(lines) > WIDEST_SINGLE_LINE) {
    for (const { index } of name.matchAll(/[ -](?=\S)/g)) {
      const broken = [name.slice(0, index + 1).trimEnd(), name.slice(index + 1)];
      if (widthOf(broken) < widthOf(lines)) lines = broken;
    }
  }
  lines = lines.map(shortened);
  const width = (widthOf(lines) * fontSize) / RULER_SIZE + PADDING;
  return { lines, fontSize, width, height: LINE_SPACING * fontSize * lines.length };
}

function widthOf(lines) {
  return Math.max(...lines.map((line) => ruler.measureText(line).width));
}

function shortened(line) {
  const characters = [...line];
  if (characters.length <= MOST_CHARACTERS) return line;
  return `${characters.slice(0, MOST_CHARACTERS - 1).join("")}…`;
}

/** Gives each dot's label a box within the frame, earlier dots first, and returns a Map from the dot
 * to that box. A label that has no free place is left out.
 *
 * A dot has `x`, `y`, `radius`, a `label`, and whether it `prefersAbove`. */
export function placeLabels(dots, width, height) {
  const dotBoxes = dots.map(({ x, y, radius }) => {
    const reach = DOT_BOX_SCALE * radius;
    return { left: x - reach, top: y - reach, right: x + reach, bottom: y + reach };
  });
  const placed = new Map();
  const labelBoxes = [];
  dots.forEach((dot, at) => {
    const isClearOf = (boxes) => (box) => !boxes.some((other) => overlap(box, other));
    const free = boxesAround(dot)
      .filter((box) => box.left >= 0 && box.top >= 0 && box.right <= width && box.bottom <= height)
      .filter(isClearOf(labelBoxes));
    const mayCover = at < MOST_COVERING && isClearOf(labelBoxes)(dotBoxes[at]);
    let box = free.find(isClearOf(dotBoxes));
    if (mayCover) box ??= free.find(isClearOf(dotBoxes.slice(0, at)));
    if (!box) return;
    placed.set(dot, box);
    labelBoxes.push(box);
  });
  return placed;
}

/** The places for a dot's label, the best first. */
function boxesAround({ x, y, radius, label, prefersAbove }) {
  const boxAt = (left, top) => ({
    left,
    top,
    right: left + label.width,
    bottom: top + label.height,
  });
  const gap = radius + 1;
  const above = boxAt(x - label.width / 2, y - gap - label.height);
  const below = boxAt(x - label.width / 2, y + gap);
  const right = boxAt(x + gap + 1, y - label.height / 2);
  const left = boxAt(x - gap - 1 - label.width, y - label.height / 2);
  return prefersAbove ? [above, below, right, left] : [below, above, right, left];
}

function overlap(one, other) {
  const across = one.left < other.right && other.left < one.right;
  return across && one.top < other.bottom && other.top < one.bottom;
}

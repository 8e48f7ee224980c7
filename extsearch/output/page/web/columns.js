// The columns of the list of groups and of the list of members, as `Table` takes them. Widths are
// in pixels, and the column without one has the rest.

import { capitalised, swatch, weightText, wholeText } from "./dom.js";

const UNKNOWN = "–";

/** `drawing` is null while a search has found groups, and has yet to draw them. */
export function groupColumns(groups, drawing) {
  const hasHops = groups[0].hops !== null;
  const standing = hasHops
    ? numberColumn("Hops", 84, (group) => group.hops)
    : {
        ...numberColumn(capitalised(drawing?.influenceName ?? "influence"), 90, (g) => g.influence),
        cell: (group) => [weightText(group.influence)],
      };
  return [
    {
      title: "#",
      width: 58,
      isText: true,
      value: (group) => group.rank,
      cell: (group) => [swatch(drawing?.colours[group.rank - 1]), wholeText(group.rank)],
    },
    {
      title: "Group",
      isText: true,
      value: (group) => group.names,
      cell: (group) => [group.children.length > 0 ? `+ ${group.names}` : group.names],
    },
    numberColumn("Size", widthFor(groups.map((group) => group.size)), (group) => group.size),
    standing,
  ];
}

export function memberColumns(drawing) {
  const weightTitle = drawing.influenceName === "influence" ? "weight" : drawing.influenceName;
  return [
    {
      title: "Member",
      isText: true,
      value: (member) => member.label,
      cell: (member) => [swatch(drawing.colours[member.group]), member.label],
    },
    numberColumn("Degree", 68, (member) => member.degree),
    {
      ...numberColumn(capitalised(weightTitle), 90, (member) => member.queryWeight),
      cell: (member) => [weightText(member.queryWeight)],
    },
  ];
}

function numberColumn(title, width, value) {
  const cell = (item) => [value(item) === null ? UNKNOWN : wholeText(value(item))];
  return { title, width, value, cell };
}

function widthFor(counts) {
  const [narrowest, characterWidth, padding] = [48, 8, 8];
  return Math.max(narrowest, padding + characterWidth * wholeText(Math.max(...counts)).length);
}

// A shape for each label of the nodes, since colour already stands for the community.

/** An outline whose corners lie at these distances in turn, inside the circle of radius 1. */
function polygon(corners, turn, distances = [1]) {
  const points = d3
    .range(corners)
    .map((corner) => d3.pointRadial((2 * Math.PI * (corner + turn)) / corners, distances[corner % distances.length]));
  // Drawn larger by `reach`, so that it looks about as heavy as the circle that it replaces.
  return { outline: `M${points.join("L")}Z`, reach: (Math.PI / Math.abs(d3.polygonArea(points))) ** 0.4 };
}

const SHAPES = [
  { outline: d3.symbol(d3.symbolCircle, Math.PI)(), reach: 1 },
  polygon(4, 0.5),
  polygon(3, 0),
  polygon(4, 0, [1, 0.7]),
  polygon(10, 0, [1, 0.5]),
  polygon(3, 0.5),
  polygon(8, 1, [1, 0.4]),
].map((shape, number) => ({ ...shape, id: `shape-${number}` }));

function defineShapes() {
  const clips = d3.select("#shapes").selectAll("clipPath").data(SHAPES).join("clipPath");
  clips
    .attr("id", (shape) => shape.id)
    .append("path")
    .attr("d", (shape) => shape.outline);
}

/** The label's shape and name. */
function addLabel(parent, { shape, name }) {
  const label = parent.append("span").attr("class", "node-label");
  const half = 1.35 / shape.reach;
  const icon = label.append("svg").attr("viewBox", [-half, -half, 2 * half, 2 * half].join(" "));
  icon.attr("aria-hidden", true).append("path").attr("d", shape.outline);
  label.append("bdi").text(name);
  return label;
}

/** Lists the groups of labels that have a count, and gives their entries. */
function showLabelCounts(root, groups, counts) {
  root.text("").property("hidden", !groups.length);
  for (const group of groups.filter(({ number }) => counts[number])) {
    addNote(addLabel(root, group).datum(group), whole(counts[group.number]));
  }
  return root.selectChildren();
}

// Members as the marks of a graph, the other communities that they are in, and the chosen node's memberships.

const MOST_SLICES = 36;
const LEGEND_CHIPS = 6;
const SCORE_MEANING =
  "A score is the share of the node's link weight that goes into that community and into none listed before it.";
const PRIMARY_BY_GAIN =
  "The primary community is chosen by how far the node's links into it exceed chance, and not by score. " +
  "A larger community gets more links by chance, so it can have the higher score.";
const PRIMARY_BY_RULE = "The algorithm chooses the primary community by its own rule, and not by score.";

function memberMarks(model, nodes, links) {
  const weights = nodes.map(() => 0);
  for (const { source, target, width } of links) for (const end of [source, target]) weights[end] += 0.3 + width;
  const radius = d3.scaleSqrt([0, d3.max(weights) || 1], nodes.length > SMALL_GRAPH ? [5, 16] : [6, 18]);
  return nodes.map((node, place) => {
    const communities = model
      .memberships(node)
      .slice(0, MOST_SLICES)
      .map(({ community }) => community);
    const ids = communities.map(({ id }) => id).join(", ");
    const label = model.labelOf(node);
    const where = `in ${communities.length > 1 ? "communities" : "community"} ${ids}`;
    return {
      value: node,
      name: model.name(node),
      description: [model.fullName(node), label?.name, where].filter(Boolean).join(", "),
      colours: communities.map(colourOf),
      shape: label?.shape,
      r: radius(weights[place]) * (label?.shape.reach ?? 1),
    };
  });
}

/** The other communities of all members, whether drawn or not. */
function showLegend(model, community, network, open) {
  const { others, isComplete } = model.overlapsOf(community);
  const legend = d3.select("#legend");
  if (others.length) addNote(legend, "Also in");
  for (const [other, members] of others.slice(0, LEGEND_CHIPS)) {
    addChip(legend, other, open, other.title)
      .on("pointerenter focus", () => network.light((node) => members.has(node)))
      .on("pointerleave blur", () => network.light());
  }
  const more = others.length - LEGEND_CHIPS;
  if (more > 0) addNote(legend, `and ${isComplete ? "" : "at least "}${whole(more)} more`);
  else if (others.length && !isComplete) addNote(legend, "and perhaps more");
}

/** Scores belong to level 0. With an upper level shown, the node's communities there come first. */
function showNode(model, { level, node }, open) {
  const card = d3
    .select("#node")
    .text("")
    .property("hidden", node === null);
  if (node === null) return;
  const heading = card.append("div").attr("class", "chips");
  heading.append("strong").append("bdi").text(model.fullName(node));
  if (model.labelOf(node)) addLabel(heading, model.labelOf(node));
  addNote(heading, counted(model.data.nodes.degrees[node], "link"));

  function addRow({ number }, held, count, press) {
    const row = card.append("div").attr("class", "chips memberships");
    addNote(row, count ? `In ${count}${model.hasLevels ? ` at level ${number}` : ""}` : "In no community");
    held.slice(0, MOST_SLICES).forEach(({ community, percent }, place) => {
      const chip = addChip(row, community, press, community.title);
      if (!place) addNote(chip, "primary");
      if (percent !== undefined) addNote(chip, `score ${(percent / 100).toFixed(2)}`);
    });
    return row;
  }

  const [memberships, unlisted] = [model.memberships(node), model.data.nodes.unlisted[node]];
  if (level.number && memberships.length) {
    const above = [...new Set(memberships.map(({ community }) => community.at(level)))];
    const held = above.map((community) => ({ community }));
    const row = addRow(level, held, `${unlisted ? "at least " : ""}${countedCommunities(held.length)}`, open);
    if (held.length > MOST_SLICES) addNote(row, `(${whole(held.length - MOST_SLICES)} not shown)`);
  }
  const [total, shown] = [memberships.length + unlisted, Math.min(memberships.length, MOST_SLICES)];
  const row = addRow(model.levels[0], memberships, total && countedCommunities(total), (own) => open(own, node));
  if (total > shown) addNote(row, `(${whole(total - shown)} not shown)`);
  if (shown) card.append("p").attr("class", "note").text(SCORE_MEANING);
  if (memberships.some(({ percent }) => percent > memberships[0].percent)) {
    const rule = model.data.algorithm === "msc" ? PRIMARY_BY_GAIN : PRIMARY_BY_RULE;
    card.append("p").attr("class", "note").text(rule);
  }
}

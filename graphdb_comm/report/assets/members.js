// Members as the marks of a graph, the other communities that they are in, and the chosen node's memberships.

const MOST_SLICES = 36;
const LEGEND_CHIPS = 6;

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

function showLegend(model, community, nodes, network, open) {
  const pairs = nodes.flatMap((node) => model.memberships(node).map((held) => [held.community, node]));
  const others = d3
    .rollups(
      pairs,
      (group) => new Set(group.map(([, node]) => node)),
      ([other]) => other,
    )
    .filter(([other]) => other !== community)
    .sort(([, one], [, other]) => other.size - one.size);

  const legend = d3.select("#legend");
  if (others.length) addNote(legend, "Also in");
  for (const [other, members] of others.slice(0, LEGEND_CHIPS)) {
    addChip(legend, other, open, other.title)
      .on("pointerenter focus", () => network.light((node) => members.has(node)))
      .on("pointerleave blur", () => network.light());
  }
  if (others.length > LEGEND_CHIPS) addNote(legend, `and ${whole(others.length - LEGEND_CHIPS)} more`);
}

function showNode(model, node, open) {
  const card = d3
    .select("#node")
    .text("")
    .property("hidden", node === null);
  if (node === null) return;
  const memberships = model.memberships(node);
  const total = memberships.length + model.data.nodes.unlisted[node];
  const listed = memberships.slice(0, MOST_SLICES);
  card.append("strong").append("bdi").text(model.fullName(node));
  if (model.labelOf(node)) addLabel(card, model.labelOf(node));
  addNote(
    card,
    `${counted(model.data.nodes.degrees[node], "link")}, in ${total ? countedCommunities(total) : "no community"}`,
  );
  for (const { community, percent } of listed) {
    const chip = addChip(card, community, () => open(community, node), community.title);
    addNote(chip, `score ${(percent / 100).toFixed(2)}`);
  }
  if (total > listed.length) addNote(card, `(${whole(total - listed.length)} not shown)`);
}

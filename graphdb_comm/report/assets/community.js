// The open community: its children as a map, or at level 0 its members.

function showCommunity(model, open, chooseMember) {
  const network = new Network(d3.select("#community .network"), "Members");
  let shown = { community: null, nodes: [] };

  /** The heading comes first, since the graph is laid out for the room that is left. */
  function describe(community, sentences) {
    const title = d3.select("#community-title").text("");
    addSwatch(title, community);
    title.append("span").text(`Community ${community.id}${community.name ? ": " : ""}`);
    if (community.name) title.append("bdi").attr("class", "name").text(community.name);
    const traits = d3.select("#traits").property("hidden", !community.traits.length).text("");
    for (const trait of community.traits) traits.append("li").append("bdi").text(trait);
    const { size, links, divided } = community;
    const same = divided !== community && `It is the same as ${divided.id} of level ${divided.level.number}.`;
    const all = [`${counted(size, "member")} and ${counted(links, "link")}.`, same, ...sentences];
    d3.select("#community > .note").text(all.filter(Boolean).join(" "));
    d3.select("#legend").text("");
    return showLabelCounts(d3.select("#community .label-counts"), model.labelGroups, community.labelCounts);
  }

  function drawChildren(community) {
    const { children, childCount, level } = community.divided;
    const mapped = children.slice(0, level.data.children.mapped);
    describe(community, [
      `It holds ${countedCommunities(childCount)} of level ${level.number - 1}.`,
      mapped.length < childCount && `Drawn: the ${mapped.length} largest.`,
      mapped.length && "Click one to go down.",
    ]);
    drawMap(network, mapped, level.data.children.links, open);
    return [];
  }

  function drawMembers(community, node) {
    const { members, size, shared } = community.divided;
    const nodes = node === null || members.includes(node) ? members : [...members, node];
    const links = model.linksAmong(nodes);
    describe(community, [
      (nodes.length < size || links.length < community.links) &&
        `Drawn: ${counted(nodes.length, "member")}, best connected first, and ${counted(links.length, "link")}.`,
      shared && "A member of several communities has the colour of each.",
    ])
      .on("pointerenter", (_, group) => network.light((member) => model.labelOf(member).number === group.number))
      .on("pointerleave", () => network.light());
    showLegend(model, community.divided, network, open);
    network.show(memberMarks(model, nodes, links), links, chooseMember);
    return nodes;
  }

  return ({ community, node }) => {
    if (community !== shown.community || (node !== null && !shown.nodes.includes(node))) {
      const hasChildren = community.divided.level.number > 0;
      network.svg.attr("aria-label", hasChildren ? "Communities inside" : "Members");
      shown = { community, nodes: hasChildren ? drawChildren(community) : drawMembers(community, node) };
    }
    network.choose(node);
  };
}

// The headline figures, and what the page leaves out.

function showSummary(model) {
  d3.select("#noise").property("hidden", !model.data.isNoise);
  showLabelCounts(d3.select("#all-labels"), model.labelGroups, model.data.labels?.counts);
  return onChange("level", (level) => {
    showFigures(model.data.graph, level.data.summary);
    const subtitle = d3.select("#subtitle").text(`Algorithm: ${model.data.algorithm}. `);
    const omissions = leftOut(model, level);
    d3.select("#left-out").property("hidden", !omissions.length);
    d3.select("#left-out ul").selectAll("li").data(omissions).join("li").text(String);
    if (omissions.length) {
      const link = subtitle.append("a").attr("href", "#left-out").text("What this page leaves out");
      link.on("click", (event) => {
        event.preventDefault(); // the address holds the place
        reveal("#left-out");
      });
    }
    d3.selectAll(".of-level").text(model.hasLevels ? ` at level\u00a0${level.number}` : "");
  });
}

function showFigures(graph, summary) {
  const figures = [
    ["Nodes", whole(graph.nodes)],
    ["Links", whole(graph.links)],
    ["Communities", whole(summary.communities)],
    ["Nodes in several", whole(summary.overlapping), "Nodes in more than one community"],
    summary.unplaced && ["Nodes in none", whole(summary.unplaced), "Nodes in no community"],
    graph.links && ["Modularity", decimal(summary.modularity), "Of each node's primary community"],
    graph.links && ["EQ", decimal(summary.eq), "Modularity extended to overlapping communities"],
    graph.links && ["Coverage", d3.format(".0%")(summary.coverage), "Link weight that is inside a community"],
  ];
  const list = d3.select("#figures").text("");
  for (const [name, value, hint] of figures.filter(Boolean)) {
    const figure = list.append("div").attr("title", hint);
    figure.append("dt").text(name);
    figure.append("dd").text(value);
  }
}

function leftOut(model, { data: { summary, map }, communities, timeline }) {
  const [{ graph, links }, nodeCount] = [model.data, model.nodeCount];
  const part = (shown, all, sentence) => shown < all && sentence(whole(shown), whole(all));
  const trimmed = model.communities.filter((community) => community.members.length < community.size).length;
  return [
    part(map.count, summary.communities, (n, all) => `The map shows the ${n} largest of ${all} communities.`),
    part(map.links.length, map.allLinks, (n, all) => `The map draws each community's strongest lines: ${n} of ${all}.`),
    part(
      communities.length,
      summary.communities,
      (n, all) => `The table lists the ${n} largest of ${all} communities.`,
    ),
    trimmed &&
      `In ${countedCommunities(trimmed)}${model.hasLevels ? " of level 0" : ""}, only the best-connected members are ` +
        `drawn, ${graph.drawnMembers} at most. A node found by search is drawn with them.`,
    part(nodeCount, graph.nodes, (n, all) => `Search covers ${n} of ${all} nodes: each community's best connected.`),
    links.cut && `There was no room for ${counted(links.cut, "link")} of the less connected members.`,
    timeline &&
      part(
        timeline.events.length,
        timeline.total,
        (n, all) => `The timeline lists the latest of each kind: ${n} of ${all} events.`,
      ),
  ].filter(Boolean);
}

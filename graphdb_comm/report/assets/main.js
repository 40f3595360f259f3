// Joins the views. All show one place: a level, the open community, which may lie under it, and perhaps a node.

function start(model) {
  let place;
  const views = [];

  function show(next, lost = []) {
    place = { ...place, node: null, ...next };
    showLost(lost);
    showNode(model, place, open);
    const isDrawn = place.node !== null && model.primary(place.node);
    for (const view of views) view(isDrawn ? place : { ...place, node: null });
  }

  /** Shows a place, and lets the browser's Back undo that. */
  function go(next) {
    const before = addressOf(model, place);
    show(next);
    const isInNotebook = location.protocol === "about:"; // whose Back is not ours
    if (!isInNotebook && addressOf(model, place) !== before) history.pushState(null, "", addressOf(model, place));
  }

  function restore() {
    const { place, lost } = placeInAddress(model);
    show(place, lost);
    if (place.node !== null) reveal("#node");
    else if (!lost.length && new URLSearchParams(location.hash.slice(1)).has("community")) reveal("#community");
  }

  function chooseOnMap(community) {
    go({ community });
    reveal("#community");
  }

  function chooseMember(node) {
    go({ node });
    reveal("#node");
  }

  /** Chooses from a control that may be drawn anew, and so lose the focus. */
  function open(community, node = null) {
    go({ level: model.levels[Math.max(place.level.number, community.level.number)], community, node });
    document.querySelector("#community-title").focus({ preventScroll: true });
    reveal("#community");
  }

  /** A chosen node stays in view, so that the map shows where it is at each level. */
  function pick(level) {
    const { community, node } = place;
    const stays = node !== null && community.level.number <= level.number;
    go(stays ? { level, node } : { level, community: community.at(level) ?? level.communities[0] });
  }

  function found(node) {
    go({ community: model.primary(node) ?? place.community, node });
    reveal("#node");
  }

  defineShapes();
  enableSearch(model, found, open);
  views.push(showSummary(model), showTimeline(open));
  if (model.communities.length) {
    views.push(showLevels(model, pick), showMap(chooseOnMap), showTrail(model, open));
    views.push(showCommunity(model, open, chooseMember), showTable(open), onChange("level", showSizes));
  } else {
    const reason = model.nodeCount ? "No node is in a community." : "The graph is empty.";
    d3.selectAll(".needs-communities").property("hidden", true);
    d3.select("#nothing").property("hidden", false).text(reason);
  }
  restore();
  addEventListener("popstate", restore);
  d3.select("main").attr("aria-busy", false);
}

function reveal(selector) {
  document.querySelector(selector).scrollIntoView({ block: "nearest" });
}

try {
  start(new Model(await unpack(document.querySelector("#data").textContent)));
} catch (error) {
  d3.select("#subtitle").text(`The report cannot be shown: the file is damaged or the browser is too old (${error}).`);
  throw error;
}

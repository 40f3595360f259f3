// Joins the views. All show one place: a level, the open community, which may lie under it, and perhaps a node.

function start(model) {
  let place = { level: model.levels[model.data.opening], community: null, node: null };
  place.community = place.level.communities[0] ?? null;
  const views = [];

  function show(next) {
    place = { ...place, node: null, ...next };
    showNode(model, place.node, open);
    for (const view of views) view(place);
  }

  const saved = ({ level, community }) => [level.number, community?.level.number, community?.id];

  /** Shows a place, and lets the browser's Back undo that. */
  function go(next) {
    show(next);
    if (String(saved(place)) !== String(history.state)) history.pushState(saved(place), "");
  }

  /** An entry that a link made has no state, and one from before the file was written anew may name nothing. */
  function restore() {
    const [shown, own, id] = history.state ?? [];
    const [level, community] = [model.levels[shown], model.levels[own]?.withId(id)];
    if (level && community) show({ level, community });
    else history.replaceState(saved(place), "");
  }

  function chooseOnMap(community) {
    go({ community });
    reveal("#community");
  }

  function chooseMember(node) {
    show({ node });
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
    const community = model.primary(node);
    if (community) {
      go({ community, node });
    } else {
      show({});
      showNode(model, node, open);
    }
    reveal("#node");
  }

  defineShapes();
  enableSearch(model, found);
  views.push(showSummary(model), showTimeline(open));
  if (place.community) {
    views.push(showLevels(model, pick), showMap(chooseOnMap), showTrail(model, open));
    views.push(showCommunity(model, open, chooseMember), showTable(open), onChange("level", showSizes));
  } else {
    const reason = model.nodeCount ? "No node is in a community." : "The graph is empty.";
    d3.selectAll(".needs-communities").property("hidden", true);
    d3.select("#nothing").property("hidden", false).text(reason);
  }
  show({});
  history.replaceState(saved(place), "");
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

// The place as part of the page's address, such as #level=2&community=17&node=Ann, so that it can be shared.

function addressOf(model, { level, community, node }) {
  const parts = [
    ["level", model.hasLevels ? level.number : null],
    ["community", community?.id],
    ["node", model.data.nodes.keys[node]],
  ];
  const address = new URL(location.href);
  address.hash = new URLSearchParams(parts.filter(([, value]) => value !== null && value !== undefined));
  return address.href;
}

/** The address may be typed, or be from before the file was written anew. `lost` is what it names in vain. */
function placeInAddress(model) {
  const parts = new URLSearchParams(location.hash.slice(1));
  const found = {
    level: model.levels.find(({ number }) => String(number) === parts.get("level")),
    community: model.levels.map((level) => level.withId(parts.get("community"))).find(Boolean),
    node: parts.has("node") ? model.data.nodes.keys.indexOf(parts.get("node")) : -1,
  };
  if (found.node < 0) found.node = undefined;
  const lost = Object.keys(found).filter((name) => parts.has(name) && found[name] === undefined);

  let { level = model.levels[model.data.opening], community, node = null } = found;
  const own = node === null ? [] : model.memberships(node).map((held) => held.community);
  if (own.length && !own.includes(community?.divided)) community = own[0];
  community ??= level.communities[0] ?? null;
  if (community?.level.number > level.number) level = community.level;
  return { place: { level, community, node }, lost: lost.map((name) => `no ${name} ${parts.get(name)}`) };
}

function showLost(lost) {
  const names = new Intl.ListFormat("en-GB").format(lost);
  d3.select("#not-here")
    .property("hidden", !lost.length)
    .text(`The address names something that is not here: this report has ${names}.`);
}

// Maps, with a circle a community: of the level shown, and of an upper community's children.

function showMap(open) {
  const network = new Network(d3.select("#map .network"), "Communities");
  const drawLevel = onChange("level", ({ data: { map, summary }, communities }) => {
    const part = map.count < summary.communities ? `The ${map.count} largest of ${whole(summary.communities)}. ` : "";
    d3.select("#map .note").text(`${part}Area shows size, lines show links. Click one to open it.`);
    drawMap(network, communities.slice(0, map.count), map.links, open);
  });
  return (place) => {
    drawLevel(place);
    network.choose(place.community.at(place.level));
  };
}

/** `lines` are the indexes of two communities in their level, and a weight. */
function drawMap(network, shown, lines, press) {
  // The circles share a fixed area, however uneven the sizes are.
  const largestRadius = shown.length > SMALL_GRAPH ? 90 : 38;
  const unit = Math.min(150 / Math.sqrt(d3.sum(shown, ({ size }) => size)), largestRadius / Math.sqrt(shown[0]?.size));
  const placeOf = new Map(shown.map((community, place) => [community.index, place]));
  const among = lines.filter(([one, other]) => placeOf.has(one) && placeOf.has(other));
  const heaviest = d3.max(among, ([, , weight]) => weight);
  network.show(
    shown.map((community) => ({
      value: community,
      name: community.label,
      badge: community.id,
      description: community.description,
      colours: [colourOf(community)],
      r: Math.max(unit * Math.sqrt(community.size), 5),
    })),
    among.map(([one, other, weight]) => ({
      source: placeOf.get(one),
      target: placeOf.get(other),
      width: Math.sqrt(weight / heaviest),
    })),
    press,
  );
}

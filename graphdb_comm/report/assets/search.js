// Finds a node by its caption or key, whatever the case and accents.

const MOST_MATCHES = 8;
const MATCH_SWATCHES = 5;

const fold = (text) => (/^[ -~]*$/.test(text) ? text : text.normalize("NFKD").replace(/\p{Mn}/gu, "")).toLowerCase();

/**
 * Gives a function from a query to the count of matches and the best: whole names, then beginnings, then the rest.
 * Last come parts of a key behind a caption, since every element id holds "ada" or "bee" if one does.
 */
function matcher({ keys, captions, degrees }) {
  let fields; // folded on first use, so that the page opens sooner
  return (query) => {
    fields ??= [keys, captions].filter(Boolean).map((texts) => texts.map(fold));
    const wanted = fold(query);
    const tiers = [[], [], [], []];
    for (let node = 0; node < keys.length; node++) {
      let tier = tiers.length;
      for (const texts of fields) {
        const at = texts[node].indexOf(wanted);
        const inner = texts === fields[0] && captions?.[node] ? 3 : 2;
        if (at >= 0) tier = Math.min(tier, at ? inner : texts[node].length > wanted.length ? 1 : 0);
      }
      tiers[tier]?.push(node);
    }
    const best = tiers.flatMap((nodes) =>
      nodes.sort((one, other) => degrees[other] - degrees[one]).slice(0, MOST_MATCHES),
    );
    return { count: d3.sum(tiers, (nodes) => nodes.length), best: best.slice(0, MOST_MATCHES) };
  };
}

function enableSearch(model, found) {
  const match = matcher(model.data.nodes);
  const input = d3.select("#search");
  const results = d3.select("#search-results");
  let matches = [];
  let active = 0;

  function list() {
    const query = input.property("value").trim();
    if (!query) return close();
    const { count, best } = match(query);
    matches = best;
    d3.select("#matches")
      .text("")
      .selectAll("li")
      .data(matches)
      .join("li")
      .attr("role", "option")
      .attr("id", (_, place) => `match-${place}`)
      .on("click", (_, node) => accept(node))
      .each(function (node) {
        const option = d3.select(this);
        option.append("bdi").text(model.fullName(node));
        if (model.labelOf(node)) addLabel(option, model.labelOf(node));
        for (const { community } of model.memberships(node).slice(0, MATCH_SWATCHES)) addSwatch(option, community);
      });
    const scope =
      model.nodeCount < model.data.graph.nodes ? ` among the ${whole(model.nodeCount)} nodes on this page` : "";
    d3.select("#search-note").text(`${count ? counted(count, "match", "matches") : "No match"}${scope}`);
    results.property("hidden", false);
    input.attr("aria-expanded", true);
    activate(0);
  }

  function activate(place) {
    active = place;
    d3.selectAll("#matches li").attr("aria-selected", (_, other) => other === active);
    input.attr("aria-activedescendant", matches.length ? `match-${active}` : null);
  }

  function close() {
    matches = [];
    results.property("hidden", true);
    input.attr("aria-expanded", false).attr("aria-activedescendant", null);
  }

  function accept(node) {
    close();
    found(node);
  }

  results.on("mousedown", (event) => event.preventDefault()); // the input keeps the focus until the click lands
  input
    .on("input focus", list)
    .on("blur", close)
    .on("keydown", (event) => {
      if (event.key === "Escape") close();
      if (!matches.length || event.isComposing) return;
      if (event.key === "Enter") accept(matches[active]);
      else if (event.key === "ArrowDown") activate((active + 1) % matches.length);
      else if (event.key === "ArrowUp") activate((active + matches.length - 1) % matches.length);
      else return;
      event.preventDefault();
    });
}

// Finds a node by its caption or key, whatever the case and accents.

const MATCHES_AT_ONCE = 30; // more are listed as the end comes near
const MATCH_SWATCHES = 5;

/** What Unicode does not take apart into a plain letter and a mark. */
const PLAIN = {
  ...{ ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ŧ: "t", ŋ: "n", ə: "e", ς: "σ" },
  ...{ ß: "ss", æ: "ae", œ: "oe", þ: "th", "’": "'", "‘": "'", ʻ: "'", ʼ: "'", "–": "-", "‐": "-" },
};

function fold(text) {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").replace(/[\p{Mn}\p{Cf}]/gu, "");
  return bare.toLowerCase().replace(/[^ -~]/g, (letter) => PLAIN[letter] ?? letter);
}

/**
 * Gives a function from a query to the matches, the best first: whole names, then beginnings, then the rest.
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
    return [].concat(...tiers.map((nodes) => nodes.sort((one, other) => degrees[other] - degrees[one])));
  };
}

function enableSearch(model, found) {
  const match = matcher(model.data.nodes);
  const input = d3.select("#search");
  const results = d3.select("#search-results");
  const options = d3.select("#matches");
  let matches = [];
  let listed = 0;
  let active = 0;

  function list() {
    const query = input.property("value").trim();
    if (!query) return close();
    [matches, listed] = [match(query), 0];
    options.text("");
    listMore();
    const scope =
      model.nodeCount < model.data.graph.nodes ? ` among the ${whole(model.nodeCount)} nodes on this page` : "";
    const count = matches.length ? counted(matches.length, "match", "matches") : "No match";
    d3.select("#search-note").text(count + scope);
    results.property("hidden", false);
    input.attr("aria-expanded", true);
    activate(0);
  }

  function listMore() {
    for (const node of matches.slice(listed, listed + MATCHES_AT_ONCE)) {
      const option = options.append("li").attr("role", "option").attr("id", `match-${listed++}`);
      option.on("click", () => accept(node));
      option.append("bdi").text(model.fullName(node));
      if (model.labelOf(node)) addLabel(option, model.labelOf(node));
      for (const { community } of model.memberships(node).slice(0, MATCH_SWATCHES)) addSwatch(option, community);
    }
  }

  function activate(place) {
    active = place;
    if (active >= listed) listMore();
    options.selectAll("li").attr("aria-selected", (_, other) => other === active);
    input.attr("aria-activedescendant", matches.length ? `match-${active}` : null);
    options.node().children[active]?.scrollIntoView({ block: "nearest" });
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

  options.on("scroll", ({ target }) => target.scrollTop + 2 * target.clientHeight > target.scrollHeight && listMore());
  results.on("mousedown", (event) => event.preventDefault()); // the input keeps the focus until the click lands
  input
    .on("input focus", list)
    .on("blur", close)
    .on("keydown", (event) => {
      if (event.key === "Escape") close();
      if (!matches.length || event.isComposing) return;
      if (event.key === "Enter") accept(matches[active]);
      else if (event.key === "ArrowDown") activate((active + 1) % matches.length);
      else if (event.key === "ArrowUp") activate((active + listed - 1) % listed);
      else return;
      event.preventDefault();
    });
}

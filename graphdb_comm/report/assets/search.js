// Finds a node by its caption or key, and a community by its title, whatever the case and accents.

const MATCHES_AT_ONCE = 30; // more are listed as the end comes near
const MATCH_SWATCHES = 5;
const [LAST_TIER, NO_MATCH] = [3, 4];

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

/** The lower, the better: 0 for the whole text, 1 for its beginning and 2 for another part. Else NO_MATCH. */
function tierOf(text, wanted) {
  const at = text.indexOf(wanted);
  if (at < 0) return NO_MATCH;
  if (at > 0) return 2;
  return text.length > wanted.length ? 1 : 0;
}

/**
 * Gives a function from a folded query to the matching nodes, as a list for each tier.
 * Last come parts of a key behind a caption, since every element id holds "ada" or "bee" if one does.
 */
function nodeMatcher({ keys, captions, degrees }) {
  const [foldedKeys, foldedCaptions] = [keys.map(fold), captions?.map(fold)];
  return (wanted) => {
    const tiers = d3.range(NO_MATCH).map(() => []);
    for (let node = 0; node < keys.length; node++) {
      let tier = tierOf(foldedKeys[node], wanted);
      if (captions?.[node]) tier = Math.min(tier === 2 ? LAST_TIER : tier, tierOf(foldedCaptions[node], wanted));
      tiers[tier]?.push(node);
    }
    return tiers.map((nodes) => nodes.sort((one, other) => degrees[other] - degrees[one]));
  };
}

/** The same for communities. A title that only repeats a member's name comes last, so that the member is found first. */
function titleMatcher(model) {
  const titled = model.levels
    .flatMap((level) => level.communities)
    .filter((one) => one.name && (one.divided === one || one.divided.name !== one.name))
    .sort((one, other) => other.size - one.size);
  const titles = titled.map(({ name }) => fold(name));
  return (wanted) => {
    const tiers = d3.range(NO_MATCH).map(() => []);
    titled.forEach((community, place) => {
      const tier = tierOf(titles[place], wanted);
      if (tier === NO_MATCH) return;
      const namesMember = community.leaders.some((name) => fold(name).includes(wanted));
      tiers[namesMember ? LAST_TIER : tier].push(community);
    });
    return tiers;
  };
}

/** Gives a function from a query to the matching communities and nodes, the best first. */
function matcher(model) {
  let matchers; // made on first use, so that the page opens sooner
  return (query) => {
    matchers ??= [titleMatcher(model), nodeMatcher(model.data.nodes)];
    return d3.zip(...matchers.map((match) => match(fold(query)))).flat(2);
  };
}

function enableSearch(model, foundNode, foundCommunity) {
  const match = matcher(model);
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
    for (const found of matches.slice(listed, listed + MATCHES_AT_ONCE)) {
      const option = options.append("li").attr("role", "option").attr("id", `match-${listed++}`);
      option.on("click", () => accept(found));
      (found instanceof Community ? fillWithCommunity : fillWithNode)(option, found);
    }
  }

  function fillWithCommunity(option, community) {
    option.append("bdi").text(community.name);
    addNote(option, `community ${community.id}`);
    addSwatch(option, community);
  }

  function fillWithNode(option, node) {
    option.append("bdi").text(model.fullName(node));
    if (model.labelOf(node)) addLabel(option, model.labelOf(node));
    for (const { community } of model.memberships(node).slice(0, MATCH_SWATCHES)) addSwatch(option, community);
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

  function accept(found) {
    close();
    document.querySelector("main").focus({ preventScroll: true }); // or a phone's keyboard would cover what was found
    (found instanceof Community ? foundCommunity : foundNode)(found);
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

// Unpacks the flat arrays that content.py wrote, and answers questions about them.

const CAPTION_MEMBERS = 3;
const NO_LABEL = "No label";

async function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** As d3.cumsum, which is slow on a million values. */
function runningSums(values) {
  const sums = new Int32Array(values);
  for (let at = 1; at < sums.length; at++) sums[at] += sums[at - 1];
  return sums;
}

const offsetsOf = (counts) => runningSums([0].concat(counts));

class Community {
  parent = null;
  children = []; // those that the page lists, the largest first

  constructor(model, level, index, firstMember) {
    const { ids, words, sizes, shared, links, conductance, memberCounts, members } = level.data.communities;
    this.model = model;
    this.level = level;
    this.index = index;
    this.tint = index;
    this.id = ids[index];
    [this.name = null, ...this.traits] = words[index];
    this.size = sizes[index];
    this.shared = shared[index];
    this.links = links[index];
    this.conductance = conductance[index];
    this.childCount = level.data.children.counts[index];
    /** Best connected first: at level 0 those to draw, and above it those that name the community. */
    this.members = members.slice(firstMember, firstMember + memberCounts[index]);
  }

  /** Its ancestor at that level, or else the end of its line of largest children, if the page lists that. */
  at(level) {
    if (level === this.level) return this;
    return (level.number > this.level.number ? this.parent : this.children[0])?.at(level);
  }

  /** Where there is something to see inside: past every only child, which has the same members. */
  get divided() {
    return this.childCount === 1 && this.children.length ? this.children[0].divided : this;
  }

  get labelCounts() {
    return this.level.data.communities.labelCounts.map((counts) => counts[this.index]);
  }

  get leaders() {
    return this.members.slice(0, CAPTION_MEMBERS).map((node) => this.model.name(node));
  }

  /** Without a title, it is named after a member whose primary community it is, or one hub would name many. */
  get label() {
    if (this.name) return this.name;
    const own = this.members.find((node) => this.model.primary(node)?.at(this.level) === this) ?? this.members[0];
    const name = this.model.name(own) ?? "";
    return /^\d+$/.test(name) ? `node ${name}` : name; // a bare number would pass for the community's id
  }

  get title() {
    return `${this.id} · ${this.label}`;
  }

  get description() {
    return `Community ${this.id}, ${counted(this.size, "member")}: ${this.leaders.join(", ")}`;
  }
}

class Level {
  constructor(model, number) {
    this.number = number;
    this.data = model.data.levels[number];
    this.timeline = model.data.timelines[number];
    const { ids, memberCounts } = this.data.communities;
    const memberOffsets = offsetsOf(memberCounts);
    this.communities = ids.map((_, index) => new Community(model, this, index, memberOffsets[index]));
  }

  /** The largest child keeps its parent's colour, so that the eye can follow it from level to level. */
  adopt(below) {
    let freeTint = d3.max(this.communities, ({ tint }) => tint) + 1;
    for (const child of below.communities) {
      child.parent = this.communities[this.data.children.parents[child.index]];
      child.tint = child.parent.children.length ? freeTint++ : child.parent.tint;
      child.parent.children.push(child);
    }
  }

  withId(id) {
    this.byId ??= new Map(this.communities.map((community) => [community.id, community]));
    return this.byId.get(id);
  }
}

class Model {
  constructor(data) {
    this.data = data;
    this.nodeCount = data.nodes.keys.length;
    this.levels = data.levels.map((_, number) => new Level(this, number));
    for (const [below, above] of d3.pairs(this.levels).reverse()) above.adopt(below);
    this.hasLevels = this.levels.length > 1;
    /** Those of level 0, which the nodes' memberships name. */
    this.communities = this.levels[0].communities;
    this.labelGroups = (data.labels?.counts ?? []).map((_, number) => ({
      number,
      shape: SHAPES[number],
      name: (data.labels.names[number] ?? "Other labels") || NO_LABEL,
    }));
    this.membershipOffsets = offsetsOf(data.nodes.counts);
    this.sources = runningSums(data.links.sourceSteps);
    this.targets = runningSums(data.links.targetSteps);
  }

  name(node) {
    return this.data.nodes.captions?.[node] || this.data.nodes.keys[node];
  }

  /** The name, with the key too where that differs. */
  fullName(node) {
    const [name, key] = [this.name(node), this.data.nodes.keys[node]];
    return name === key ? name : `${name} (${key})`;
  }

  /** The node's group of labels, under the name of its own. Null where all nodes have the same. */
  labelOf(node) {
    if (!this.data.labels) return null;
    const own = this.data.nodes.labels[node];
    return { ...this.labelGroups.at(this.data.labels.names.indexOf(own)), name: own || NO_LABEL };
  }

  primary(node) {
    const { counts, communities } = this.data.nodes;
    return counts[node] ? this.communities[communities[this.membershipOffsets[node]]] : null;
  }

  /** The primary one first. */
  memberships(node) {
    const { communities, percents } = this.data.nodes;
    return d3
      .range(this.membershipOffsets[node], this.membershipOffsets[node + 1])
      .map((at) => ({ community: this.communities[communities[at]], percent: percents[at] }));
  }

  /**
   * The other communities that members of this one are in, each with those members, the most first.
   * It is not complete where the page had no room for some of those nodes or communities.
   */
  overlapsOf(community) {
    const { counts, communities, unlisted } = this.data.nodes;
    const others = new Map();
    let seenInFull = 0;
    for (let node = 0; community.shared && node < this.nodeCount; node++) {
      if (counts[node] < 2) continue;
      const own = communities.slice(this.membershipOffsets[node], this.membershipOffsets[node + 1]);
      if (!own.includes(community.index)) continue;
      if (!unlisted[node]) seenInFull++;
      for (const other of own.map((index) => this.communities[index])) {
        if (other !== community) others.set(other, (others.get(other) ?? new Set()).add(node));
      }
    }
    return { others: d3.sort(others, ([, nodes]) => -nodes.size), isComplete: seenInFull === community.shared };
  }

  /** Links whose ends are places in `nodes`. */
  linksAmong(nodes) {
    const placeOf = new Map(nodes.map((node, place) => [node, place]));
    const links = [];
    for (let at = d3.bisectLeft(this.sources, d3.min(nodes)); at < this.sources.length; at++) {
      const source = placeOf.get(this.sources[at]);
      const target = source === undefined ? source : placeOf.get(this.targets[at]);
      if (target !== undefined) links.push({ source, target, width: this.data.links.widths?.[at] ?? 0.2 });
    }
    return links;
  }
}

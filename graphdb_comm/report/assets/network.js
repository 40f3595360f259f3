// A graph that can be zoomed, hovered and clicked. It draws the maps and a community's members.

const MARGIN = 26;
const SMALL_GRAPH = 40; // nodes
const pieSlice = d3.arc().innerRadius(0).outerRadius(1);

/** Runs the forces to their end at once: a picture that holds still is easier to read and to click. */
function layOut(nodes, links, aspect) {
  const degree = d3.rollup(
    links.flatMap((link) => [link.source, link.target]),
    (ends) => ends.length,
    (end) => end,
  );
  const pull = ({ source, target, width }) =>
    (0.3 + 0.6 * width) / Math.min(degree.get(source.index), degree.get(target.index));
  const [room, ticks] = nodes.length > SMALL_GRAPH ? [9, 120] : [20, 300];
  d3.forceSimulation(nodes)
    .force(
      "links",
      d3
        .forceLink(links)
        .distance((link) => link.source.r + link.target.r + 3 * room)
        .strength(pull),
    )
    .force("repel", d3.forceManyBody().strength(-18 * room))
    .force(
      "apart",
      d3.forceCollide((node) => node.r + room),
    )
    .force("x", d3.forceX().strength(0.12 / aspect))
    .force("y", d3.forceY().strength(0.12 * aspect))
    .alphaDecay(1 - 0.001 ** (1 / ticks))
    .stop()
    .tick(ticks);
}

class Network {
  nodes = [];
  links = [];
  chosen = null;
  lit = null; // the nodes that stand out under the pointer, and the one whose links do

  constructor(root, name) {
    this.root = root;
    this.svg = root.append("svg").attr("role", "group").attr("aria-label", name);
    [this.linkLayer, this.litLayer, this.nodeLayer, this.labelLayer] = ["links", "links lit", "nodes", "labels"].map(
      (layer) => this.svg.append("g").attr("class", layer),
    );
    this.labelLayer.attr("aria-hidden", true);

    // A plain wheel scrolls the page, and so does one finger until the graph is zoomed.
    const wanted = (event) =>
      event.type === "wheel" ? event.ctrlKey || event.metaKey : event.touches?.length !== 1 || this.isZoomed;
    this.zoom = d3
      .zoom()
      .scaleExtent([1, 12])
      .clickDistance(4)
      .filter((event) => !event.button && wanted(event));
    this.zoom.wheelDelta((event) => -Math.max(-30, Math.min(30, event.deltaY)) / 100).on("zoom", () => this.draw());
    this.svg.call(this.zoom).on("dblclick.zoom", null);
    const buttons = root.append("div").attr("class", "zoom");
    const addButton = (text, label, act) =>
      buttons.append("button").text(text).attr("aria-label", label).on("click", act);
    addButton("+", "Zoom in", () => this.svg.call(this.zoom.scaleBy, 1.6));
    addButton("−", "Zoom out", () => this.svg.call(this.zoom.scaleBy, 1 / 1.6));
    addButton("Fit", "Fit to view", () => this.fit());
    new ResizeObserver(() => this.fit()).observe(root.node());
  }

  /**
   * Nodes, most important first, have a `value` to hand to `press`, a `name`, a `description`, `colours` and a
   * radius `r`; a `badge` is written inside where it fits, and a `shape` takes the place of the circle.
   * Links have the places of their `source` and `target`, and a `width` from 0 to 1.
   */
  show(nodes, links, press) {
    Object.assign(this, { nodes, links, lit: null });
    for (const node of nodes) node.label = measureLabel(node.name);
    const { clientWidth, clientHeight } = this.root.node();
    layOut(nodes, links, clientWidth / clientHeight || 1);

    // A mark that goes while it has the focus must not draw the graph that replaces it before that is ready.
    this.marks?.on("pointerleave blur", null);
    this.svg.selectChildren().selectChildren().remove();
    this.marks = this.nodeLayer.selectAll("g").data(nodes).join("g").attr("class", "node");
    this.marks
      .selectAll("path")
      .data(({ colours }) => d3.pie().value(1)(colours))
      .join("path")
      .attr("class", "slice")
      .attr("d", pieSlice)
      .attr("fill", (slice) => slice.data)
      .attr("vector-effect", "non-scaling-stroke");
    this.marks
      .filter((node) => node.shape)
      .each(function ({ shape }) {
        d3.select(this).selectAll(".slice").attr("clip-path", `url(#${shape.id})`);
      });
    this.marks.append("circle").attr("class", "ring");
    this.marks
      .filter((node) => node.badge)
      .append("text")
      .attr("class", "badge")
      .text((node) => node.badge);
    actAsButtons(
      this.marks,
      (node) => node.description,
      (node) => press(node.value),
    );
    this.marks
      .on("pointerenter focus", (_, node) => this.lightAround(node))
      // Not under a pointer, from which the node would slip away before the click.
      .on("focus.sight", ({ target }, node) => target.matches(":focus-visible") && this.bringIntoSight(node))
      .on("pointerleave blur", () => this.light());
    this.fit();
  }

  choose(value) {
    this.chosen = value;
    this.draw();
    this.bringIntoSight(this.nodes.find((node) => node.value === value));
  }

  get isZoomed() {
    return d3.zoomTransform(this.svg.node()).k > 1.001; // zooming in and out again leaves a rounding error
  }

  bringIntoSight(node) {
    if (!node?.at || !this.isZoomed) return;
    const [{ x, y, r }, { view }] = [node.at, this];
    if (Math.min(x, y, view.width - x, view.height - y) < r + LABEL_HEIGHT) {
      this.svg.call(this.zoom.translateTo, view.x + view.scale * node.x, view.y + view.scale * node.y);
    }
  }

  lightAround(centre) {
    const links = this.links.filter((link) => link.source === centre || link.target === centre);
    this.lit = { nodes: new Set([centre, ...links.flatMap((link) => [link.source, link.target])]), links, centre };
    this.draw();
  }

  /** Fades all but the nodes whose values pass `test`; with no test, none. */
  light(test) {
    this.lit = test && { nodes: new Set(this.nodes.filter((node) => test(node.value))), links: [] };
    this.draw();
  }

  /** A small graph has all its labels; a large one starts with few. */
  labelCount(zoom) {
    return this.nodes.length <= SMALL_GRAPH || this.lit ? SMALL_GRAPH : (this.view.width / 30) * zoom.k ** 2;
  }

  fit() {
    const { clientWidth: width, clientHeight: height } = this.root.node();
    if (!this.nodes.length || !width) return;
    const span = (axis) => [d3.min(this.nodes, (n) => n[axis] - n.r), d3.max(this.nodes, (n) => n[axis] + n.r)];
    const [[left, right], [top, bottom]] = [span("x"), span("y")];
    const scale = Math.min((width - 3 * MARGIN) / (right - left), (height - 2 * MARGIN) / (bottom - top), 1.8);
    this.view = {
      width,
      height,
      scale,
      x: (width - scale * (left + right)) / 2,
      y: (height - scale * (top + bottom)) / 2,
    };
    this.zoom
      .extent([
        [0, 0],
        [width, height],
      ])
      .translateExtent([
        [0, 0],
        [width, height],
      ]);
    this.svg.call(this.zoom.transform, d3.zoomIdentity);
  }

  draw() {
    const { view, lit } = this;
    if (!view || !this.nodes.length) return;
    // Circles grow more slowly than distances, so that zooming in makes room for more labels.
    const zoom = d3.zoomTransform(this.svg.classed("zoomed", this.isZoomed).node());
    for (const node of this.nodes) {
      const [x, y] = zoom.apply([view.x + view.scale * node.x, view.y + view.scale * node.y]);
      node.at = { x, y, r: Math.max(node.r * Math.min(view.scale, 1.2) * zoom.k ** 0.4, 3) };
    }
    this.marks
      .attr("transform", ({ at }) => `translate(${at.x},${at.y})`)
      .attr("aria-pressed", (node) => node.value === this.chosen)
      .classed("dim", (node) => lit && !lit.nodes.has(node))
      .each(function ({ at, badge }) {
        d3.select(this)
          .select(".badge")
          .attr("display", () => (at.r > 5 + 4 * badge.length ? null : "none"));
        d3.select(this).selectAll(".slice").attr("transform", `scale(${at.r})`);
        d3.select(this)
          .select(".ring")
          .attr("r", at.r + 2);
      });

    const opacity = Math.max(0.1, Math.min(0.45, 25 / this.links.length ** 0.7));
    drawLinks(this.linkLayer.attr("stroke-opacity", lit ? opacity / 3 : opacity), this.links);
    drawLinks(this.litLayer.attr("stroke-opacity", 0.4), lit?.links ?? []);

    const urgency = (node) => (node === lit?.centre ? 0 : node.value === this.chosen ? 1 : 2);
    const named = d3.sort(lit ? this.nodes.filter((node) => lit.nodes.has(node)) : this.nodes, urgency);
    this.labelLayer
      .selectAll("text")
      .data(placeLabels(named, view.width, view.height, this.labelCount(zoom)))
      .join("text")
      .classed("inside", (label) => label.inside)
      .attr("x", (label) => label.x)
      .attr("y", (label) => label.y)
      .text((label) => label.text);
  }
}

/** One path for all links of a width, since a dense community has thousands. */
function drawLinks(layer, links) {
  const segment = ({ source, target }) => `M${source.at.x},${source.at.y}L${target.at.x},${target.at.y}`;
  const crowding = Math.max(Math.sqrt(d3.sum(links, (link) => link.width ** 2) / 8), 1); // many heavy lines are thinned
  layer
    .selectAll("path")
    .data(d3.groups(links, (link) => Math.round(2 + (10 * link.width ** 2) / crowding) / 2))
    .join("path")
    .attr("stroke-width", ([width]) => width)
    .attr("d", ([, group]) => group.map(segment).join(""));
}

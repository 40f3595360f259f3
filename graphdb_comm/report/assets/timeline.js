// What happened to the communities of a live analysis: counts by version, and the events one by one.

const LANES = {
  born: { title: "Born", colour: "#55a868" },
  split: { title: "Split", colour: "#f0953f" },
  merged: { title: "Merged", colour: "#4a7fc1" },
  died: { title: "Died", colour: "#d9595c" },
  grew: { title: "Grew", colour: "#9aa4b2", routine: true },
  shrank: { title: "Shrank", colour: "#9aa4b2", routine: true },
};
const LANE_HEIGHT = 38;
const LISTED_ROWS = 8;

function showTimeline(open) {
  const section = d3.select("#timeline");
  let draw = null;
  new ResizeObserver(() => draw?.()).observe(section.select(".chart").node());
  return onChange("level", (level) => {
    const total = level.timeline?.total;
    section.property("hidden", !level.timeline);
    section.select(".history").property("hidden", !total);
    section.selectAll(".chart, ol, .pager").text("");
    section
      .select(".note")
      .text(
        total
          ? `${counted(total, "event")}. Click a circle to list those it counts. Times are UTC.`
          : "No events yet. They appear as the graph changes.",
      );
    draw = total ? showEvents(section, level, open) : null;
    draw?.();
  });
}

/** Gives a function that fits the chart to its room. */
function showEvents(section, level, open) {
  const { timeline } = level;
  const list = section.select("ol");
  const showRows = pager(section.select(".pager"), LISTED_ROWS, (events) => {
    list.text("");
    for (const event of events) describeEvent(list.append("li"), event, level, open);
  });
  let chosen = null;

  function choose(cell) {
    chosen = cell === chosen ? null : cell;
    const events = timeline.events.filter(({ kind, column }) =>
      chosen ? kind === chosen.kind && column === chosen.column : !LANES[kind].routine,
    );
    const cut = chosen && events.length < chosen.count ? `, ${whole(events.length)} listed` : "";
    const overview = `${events.length ? "Latest" : "No"} births, splits, merges and deaths`;
    section.select("h3").text(chosen ? describeCell(timeline, chosen) + cut : overview);
    marks.attr("aria-pressed", (other) => other === chosen);
    showRows(events);
  }

  const svg = section.select(".chart").append("svg").attr("role", "group").attr("aria-label", "Events by version");
  const axes = svg.append("g");
  const marks = svg.append("g").selectAll("g").data(timeline.cells).join("g").attr("class", "node");
  marks
    .append("circle")
    .attr("class", "slice")
    .attr("fill", (cell) => LANES[cell.kind].colour);
  marks.append("circle").attr("class", "ring");
  actAsButtons(marks, (cell) => describeCell(timeline, cell), choose);
  svg.attr("height", LANE_HEIGHT * (Object.keys(LANES).length + 1));
  choose(null);
  return () => drawLanes(timeline, svg, axes, marks);
}

function describeCell({ first, last, step }, { kind, column, count }) {
  const from = first + column * step;
  const to = Math.min(from + step - 1, last);
  return `${LANES[kind].title} in ${from === to ? `version ${from}` : `versions ${from}–${to}`}: ${whole(count)}`;
}

function drawLanes({ cells, first, step }, svg, axes, marks) {
  const [left, width, kinds] = [56, svg.node().clientWidth, Object.keys(LANES)];
  const x = d3.scalePoint(d3.range(cells.at(-1).column + 1), [left + 16, width - 16]).padding(0.5);
  const y = (kind) => LANE_HEIGHT * (kinds.indexOf(kind) + 0.5);
  const radius = d3.scaleSqrt([0, d3.max(cells, (cell) => cell.count)], [2, Math.max(Math.min(x.step() * 0.6, 15), 5)]);
  marks.attr("transform", (cell) => `translate(${x(cell.column)},${y(cell.kind)})`);
  marks.select(".slice").attr("r", (cell) => radius(cell.count));
  marks.select(".ring").attr("r", (cell) => radius(cell.count) + 2);

  axes.text("");
  const addText = (text, x, y) => axes.append("text").attr("x", x).attr("y", y).text(text);
  for (const kind of kinds) {
    addText(LANES[kind].title, 0, y(kind));
    axes.append("line").attr("x1", left).attr("x2", width).attr("y1", y(kind)).attr("y2", y(kind));
  }
  const baseline = LANE_HEIGHT * kinds.length + 10;
  const oneDay = cells[0].at.slice(0, 10) === cells.at(-1).at.slice(0, 10);
  addText("Version", 0, baseline);
  let free = 0;
  for (const { column, at } of cells) {
    if (x(column) < free || x(column) > width - 36) continue;
    free = x(column) + 90;
    addText(first + column * step, x(column), baseline).attr("text-anchor", "middle");
    addText(oneDay ? at.slice(11) : at.slice(0, 10), x(column), baseline + 16).attr("text-anchor", "middle");
  }
}

function describeEvent(item, { kind, community, other, size, gained, lost, version, at }, level, open) {
  const sentence = item.append("span");
  const say = (text) => sentence.node().append(text);
  const mention = (id) => (level.withId(id) ? addChip(sentence, level.withId(id), open) : say(id));
  const members = counted(size, "member");
  const change = `to ${members} (+${whole(gained)}, −${whole(lost)})`;
  const words = {
    born: `was born with ${members}`,
    split: `(${members}) split from `,
    merged: "merged into ",
    died: "died",
    grew: `grew ${change}`,
    shrank: `shrank ${change}`,
  };
  say("Community ");
  mention(community);
  say(` ${words[kind]}`);
  if (other !== null) mention(other);
  addNote(item, `version ${version} · ${at}`);
}

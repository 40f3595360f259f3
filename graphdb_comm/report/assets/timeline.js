// What happened to the communities of a live analysis: counts by version, and the events one by one.

const LANES = {
  born: { title: "Born", colour: "#55a868" },
  split: { title: "Split", colour: "#f0953f" },
  merged: { title: "Merged", colour: "#4a7fc1" },
  died: { title: "Died", colour: "#d9595c" },
  grew: { title: "Grew", colour: "#9aa4b2", routine: true },
  shrank: { title: "Shrank", colour: "#9aa4b2", routine: true },
  swapped: { title: "Swapped", colour: "#9aa4b2", routine: true },
};
const ENDINGS = ["merged", "died"];
const LANE_HEIGHT = 38;
const TICK_WIDTH = 88; // a date and a gap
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

function drawLanes({ cells, events, first, last, step }, svg, axes, marks) {
  const [left, width, kinds] = [62, svg.node().clientWidth, Object.keys(LANES)];
  const x = d3.scalePoint(d3.range(cells.at(-1).column + 1), [left + 32, width - TICK_WIDTH / 2 + 6]).padding(0.5);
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
  const oneDay = cells[0].at.slice(0, 10) === events[0].at.slice(0, 10);
  addText("Version", 0, baseline);
  const addTick = (version, at, centre) => {
    const tick = axes.append("g").attr("class", "tick").attr("text-anchor", "middle");
    tick.append("text").attr("x", centre).attr("y", baseline).text(version);
    tick.append("text").attr("x", centre).attr("y", baseline + 16).text(oneDay ? at.slice(11) : at.slice(0, 10));
  };
  const end = x(cells.at(-1).column); // the last version always has its tick
  let free = 0;
  for (const { column, at } of cells) {
    if (x(column) < free || x(column) > end - TICK_WIDTH) continue;
    free = x(column) + TICK_WIDTH;
    addTick(first + column * step, at, x(column));
  }
  addTick(last, events[0].at, end);
}

function describeEvent(item, { kind, community, other, size, gained, lost, version, at }, level, open) {
  const sentence = item.append("span");
  const say = (text) => sentence.node().append(text);
  const members = counted(size, "member");
  const change = `(+${whole(gained)}, −${whole(lost)})`;
  const words = {
    born: `was born with ${members}`,
    split: `(${members}) split from `,
    merged: "merged into ",
    died: "died",
    grew: `grew to ${members} ${change}`,
    shrank: `shrank to ${members} ${change}`,
    swapped: `swapped members and still has ${whole(size)} ${change}`,
  };
  say("Community ");
  mention(sentence, community, level, open);
  say(` ${words[kind]}`);
  if (other !== null) mention(sentence, other, level, open);
  addNote(item, `version ${version} · ${at}`);
  for (const id of ENDINGS.includes(kind) ? [other] : [community, other]) {
    if (id !== null && !level.withId(id)) describeFate(item.append("span").attr("class", "fate note"), id, level, open);
  }
}

function mention(sentence, id, level, open) {
  if (level.withId(id)) addChip(sentence, level.withId(id), open);
  else sentence.node().append(id);
}

/** Why a community that an event names cannot be opened. */
function describeFate(note, id, level, open) {
  const end = level.timeline.events.find(({ kind, community }) => community === id && ENDINGS.includes(kind));
  if (!end) {
    const listsAll = level.communities.length === level.data.summary.communities;
    note.text(`${id} has ended since${listsAll ? "" : ", or is too small for this page"}.`);
    return;
  }
  note.text(`${id} ${end.kind === "merged" ? "merged into " : "died"}`);
  if (end.other !== null) mention(note, end.other, level, open);
  note.node().append(` in version ${end.version}.`);
}

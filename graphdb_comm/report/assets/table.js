// The sortable table of the communities at the level shown.

const TABLE_ROWS = 12;

function showTable(open) {
  const figure = (title, field, format, hint) => ({
    title,
    hint,
    kind: "number",
    key: (community) => community[field],
    fill: (cell, community) => cell.text(format(community[field])),
  });
  const columns = [
    { title: "Id", key: (community) => community.id, fill: (cell, community) => addChip(cell, community, open) },
    { title: "Title", kind: "caption", key: (community) => community.name ?? community.label, fill: fillCaption },
    figure("Size", "size", whole, "Members"),
    figure("Shared", "shared", whole, "Members that are in another community too"),
    figure("Links", "links", whole, "Links between its members"),
    figure(
      "Conductance",
      "conductance",
      decimal,
      "The link weight that leaves it, as a share of its own link weight or of the rest's, whichever is smaller. " +
        "Lower is more distinct.",
    ),
  ];
  const collator = new Intl.Collator(undefined, { numeric: true });
  const body = d3.select("#table tbody");
  let [listed, sorted, sortedBy, descending, chosen] = [[], [], columns[2], true, null];

  function sort() {
    const keys = listed.map(sortedBy.key);
    const compare = sortedBy.kind === "number" ? d3.ascending : collator.compare;
    sorted = [...listed].sort((a, b) => (descending ? -1 : 1) * compare(keys[a.index], keys[b.index]));
  }

  const markChosen = () => body.selectAll("tr").attr("aria-current", (community) => community === chosen);
  const showRows = pager(d3.select("#table .pager"), TABLE_ROWS, (communities) => {
    body.text("");
    for (const community of communities) {
      const row = body
        .append("tr")
        .datum(community)
        .on("click", () => open(community));
      for (const { kind, fill } of columns) fill(row.append("td").attr("class", kind), community);
    }
    markChosen();
  });

  const headers = d3
    .select("#table thead tr")
    .selectAll("th")
    .data(columns)
    .join("th")
    .attr("class", (c) => c.kind);
  const markSorted = () =>
    headers.attr("aria-sort", (column) => (column !== sortedBy ? null : descending ? "descending" : "ascending"));
  headers
    .append("button")
    .text((column) => column.title)
    .attr("title", (column) => column.hint)
    .on("click", (_, column) => {
      descending = column === sortedBy ? !descending : column.kind === "number";
      sortedBy = column;
      sort();
      markSorted();
      showRows(sorted);
    });
  markSorted();

  return ({ level, community }) => {
    if (community.at(level) === chosen) return;
    chosen = community.at(level);
    if (listed !== level.communities) {
      listed = level.communities;
      sort();
    }
    showRows(sorted, chosen);
  };
}

function fillCaption(cell, { name, label, traits, leaders }) {
  cell.attr("title", [name ?? label, ...traits, `Best connected: ${leaders.join(", ")}`].join("\n"));
  cell.append("bdi").text(name ?? label);
}

// The spread of community sizes, as a table of bars.

function showSizes({ data: { sizes, summary }, communities }) {
  const most = d3.max(sizes, ([, , count]) => count);
  d3.select("#sizes .note").text(`Median ${whole(summary.medianSize)}, largest ${whole(communities[0].size)}.`);
  const body = d3.select("#sizes tbody").text("");
  for (const [low, high, count] of sizes) {
    const row = body.append("tr");
    row
      .append("td")
      .attr("class", "number")
      .text(low === high ? whole(low) : `${whole(low)}–${whole(high)}`);
    const cell = row.append("td");
    if (count)
      cell
        .append("span")
        .attr("class", "bar")
        .style("width", `calc(1px + (100% - 60px) * ${count / most})`);
    addNote(cell, whole(count));
  }
}

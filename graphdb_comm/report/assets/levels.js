// The list of levels, and the trail from the level shown down to the open community.

function showLevels(model, pick) {
  const best = d3.greatest(model.levels, (level) => level.data.summary.modularity);
  const buttons = d3
    .select("#levels")
    .property("hidden", !model.hasLevels)
    .selectAll("button")
    .data(model.hasLevels ? model.levels : [])
    .join("button")
    .on("click", (_, level) => pick(level))
    .each(function (level) {
      const { communities, modularity } = level.data.summary;
      const button = d3.select(this);
      const name = button.append("strong").text(`Level ${level.number}`);
      if (level === best) name.append("span").attr("class", "best").attr("title", "Highest modularity").text("best");
      addNote(button, countedCommunities(communities));
      addNote(button, `modularity ${decimal(modularity)}`);
    });

  return onChange("level", (shown) => {
    buttons.attr("aria-pressed", (level) => level === shown);
    const [list, button] = [d3.select("#levels").node(), buttons.nodes()[shown.number]];
    if (button) list.scrollLeft = button.offsetLeft - (list.clientWidth - button.offsetWidth) / 2;
  });
}

/** From the top: the next larger community, the one on the map, and each step down. An only child is no step. */
function trailTo(community, shown) {
  const onMap = community.at(shown);
  const trail = [];
  for (let step = community; step !== onMap; step = step.parent) {
    if (step === community || step.parent.childCount > 1) trail.unshift(step);
  }
  let larger = onMap.parent;
  while (larger?.childCount === 1) larger = larger.parent;
  return [larger, onMap, ...trail].filter(Boolean);
}

function showTrail(model, open) {
  const root = d3.select("#trail").property("hidden", !model.hasLevels);
  return ({ level, community }) => {
    root.text("");
    for (const step of model.hasLevels ? trailTo(community, level) : []) {
      const chip = addChip(root, step, open).attr("aria-current", step === community ? "location" : null);
      addNote(chip, `level ${step.level.number}`);
    }
  };
}

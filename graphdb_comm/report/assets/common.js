// Wording, colours and small controls that the views share. Names only ever reach the page as text nodes.

const PALETTE = [
  "#5b8fd1",
  "#f0953f",
  "#55a868",
  "#d9595c",
  "#9775c4",
  "#4db8c0",
  "#e3c244",
  "#e58bb8",
  "#9c755f",
  "#a3bd55",
];

/** A community has one colour all over the page. Past the palette, hues step by an angle that never repeats. */
const colourOf = ({ tint }) => PALETTE[tint] ?? d3.hcl(tint * 149.117, 42, 56 + 9 * (tint % 3)).formatHex();

const whole = d3.format(",");
const decimal = d3.format(".3f");
const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;
const countedCommunities = (count) => counted(count, "community", "communities");

/** A view that draws only when this part of the place has changed. */
function onChange(part, draw) {
  let drawn;
  return (place) => {
    if (place[part] !== drawn) draw((drawn = place[part]));
  };
}

function addSwatch(parent, community) {
  parent.append("span").attr("class", "swatch").style("background", colourOf(community));
}

function addNote(parent, text) {
  parent.append("span").attr("class", "note").text(text);
}

/** A button that opens a community. */
function addChip(parent, community, open, text = community.id) {
  const chip = parent.append("button").attr("class", "chip").attr("title", community.description);
  addSwatch(chip, community);
  chip.append("bdi").text(text);
  return chip.on("click", (event) => {
    event.stopPropagation();
    open(community);
  });
}

/** Shows a long list through `draw`, a page at a time. The result takes the list and an item to start at. */
function pager(root, length, draw) {
  let items = [];
  let page = 0;
  const note = root.append("span").attr("class", "note");
  const previous = root
    .append("button")
    .text("Previous")
    .on("click", () => turn(page - 1));
  const next = root
    .append("button")
    .text("Next")
    .on("click", () => turn(page + 1));

  function turn(to) {
    page = to;
    const first = page * length;
    const stop = Math.min(first + length, items.length);
    root.property("hidden", items.length <= length);
    note.text(`${whole(first + 1)}–${whole(stop)} of ${whole(items.length)}`);
    previous.property("disabled", page === 0);
    next.property("disabled", stop === items.length);
    draw(items.slice(first, stop));
  }

  return (list, start) => {
    items = list;
    turn(Math.floor(Math.max(items.indexOf(start), 0) / length));
  };
}

/** Makes SVG marks act as buttons with one tab stop between them, and arrow keys to move on. */
function actAsButtons(marks, describe, press) {
  const steps = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
  const elements = marks.nodes();
  marks.append("title").text(describe);
  marks
    .attr("role", "button")
    .attr("aria-label", describe)
    .attr("tabindex", (_, place) => (place ? -1 : 0))
    .on("click", (_, datum) => press(datum))
    .on("keydown", function (event, datum) {
      if (event.key in steps) {
        const next = elements.at((elements.indexOf(this) + steps[event.key]) % elements.length);
        marks.attr("tabindex", -1);
        d3.select(next).attr("tabindex", 0).node().focus();
      } else if (event.key === "Enter" || event.key === " ") press(datum);
      else return;
      event.preventDefault();
    });
}

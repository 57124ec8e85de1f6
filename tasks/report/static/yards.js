// One card a yard group: its use over time, and what more space is worth.

const YARDS_PER_PAGE = 12;

async function showYards(place) {
  const table = await loadTable("yard_groups");
  if (!table.length) return place.append(emptyNote("There are no yard groups."));
  const groups = Array.from(table.indices(), (index) => table.row(index)).sort(mostPressingFirst);
  const cards = element("div", { class: "yard-cards" });
  const pager = new Pager("yard group", YARDS_PER_PAGE, (page) =>
    cards.replaceChildren(...page.map(yardCard)),
  );
  const search = searchBox("Find a yard group", () => {
    const matches = matcher(search.value, table.columns.yard_group);
    pager.setRows(groups.filter((group) => matches(group.index)));
  });
  place.append(
    ...present(groups.length > YARDS_PER_PAGE ? [toolbar(search), cards, pager.node] : [cards]),
  );
  pager.setRows(groups);
}

function mostPressingFirst(a, b) {
  const weights = (group) => [
    Number(group.status !== "planned"),
    Number(group.overfull_days > 0),
    group.shadow_price * group.capacity || 0,
    group.peak_stock / group.capacity || 0,
  ];
  const [first, second] = [weights(a), weights(b)];
  return first.map((weight, place) => second[place] - weight).find(Boolean) ?? 0;
}

function yardTag(group) {
  if (group.status === "unplanned") return tag("No plan", "bad");
  if (group.status === "stale") return tag("Stale", "warn");
  if (group.overfull_days > 0)
    return tag(`Overflows on ${counted(group.overfull_days, "day")}`, "warn");
  if (!group.materials) return tag("Not used");
  return group.shadow_price > 0 ? tag("Space is tight", "info") : tag("Enough room", "good");
}

function yardCard(group) {
  const heading = element(
    "h3",
    {},
    group.yard_group,
    " ",
    small(counted(group.materials, "material")),
  );
  const share = (space) => (group.capacity > 0 ? percent(space / group.capacity) : "-");
  const facts = [
    ["Capacity", measure(amount(group.capacity), group.unit)],
    ["Reserved", share(group.peak_stock)],
    ["Highest use", share(group.projected_peak)],
    ["Overflow risk", percent(group.overflow_risk)],
  ];
  return element(
    "article",
    { class: "card yard" },
    element("header", {}, heading, yardTag(group)),
    factList(group.status === "planned" && group.materials ? facts : facts.slice(0, 1)),
    group.day.length > 0 && yardChart(group),
    paragraph(yardVerdict(group)),
  );
}

function yardChart(group) {
  const isStale = group.status === "stale";
  const figure = stockFigure({
    days: group.day,
    stock: group.stock,
    limit: group.capacity,
    limitColour: COLOURS.limit,
    isStale,
  });
  return chart(`Space used in ${group.yard_group}, by day`, figure, [
    [isStale ? "stale" : "stock", `Space used (${group.unit})`],
    ["limit", "Capacity"],
  ]);
}

function yardVerdict(group) {
  if (group.status === "unplanned") return prose(group.reason);
  if (group.status === "stale")
    return [bold(`This is the plan of ${day(group.planned_as_of)}. `), prose(group.reason)];
  if (!group.materials) return "No material is stored here.";
  if (!(group.shadow_price > 0)) return "More space would not make the plan cheaper.";
  // The price holds for small steps only, so the example is a round figure near 1% of capacity.
  const step = 10 ** Math.round(Math.log10(group.capacity / 100));
  const saving = amount(Number((step * group.shadow_price).toPrecision(2)));
  return [
    `Another ${amount(step)} ${group.unit} would save about `,
    bold(`${saving} a year`),
    ` (${amount(group.shadow_price)} each), through fewer and larger orders.`,
  ];
}

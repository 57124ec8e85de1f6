// One card a yard group: its use over time, and what more space is worth.

const YARDS_PER_PAGE = 12;
const MOST_DAYS_NAMED = 3;

async function showYards(place) {
  const table = await loadTable("yard_groups");
  if (!table.length) return place.append(emptyNote("There are no yard groups."));
  const groups = Array.from(table.indices(), (index) => table.row(index)).sort(mostPressingFirst);
  const cards = div("yard-cards");
  const pager = new Pager("yard group", YARDS_PER_PAGE, (page) =>
    cards.replaceChildren(...page.map(yardCard)),
  );
  const apply = () => {
    const matches = matcher(search.value, table.columns.yard_group);
    const isShown = (group) => !group.site_id || isAtChosenSite(group.site_id);
    pager.setRows(groups.filter((group) => isShown(group) && matches(group.index)));
  };
  const search = searchBox("Find a yard group", apply);
  onSiteChange(apply);
  place.append(
    ...present(groups.length > YARDS_PER_PAGE ? [toolbar(search), cards, pager.node] : [cards]),
  );
  pager.setRows(groups);
}

function mostPressingFirst(a, b) {
  const weights = (group) => [
    Number(group.status !== "planned"),
    Number(group.overfull_days > 0),
    group.extra_space_saving_per_year || 0,
    group.projected_peak / group.capacity || 0,
  ];
  const [first, second] = [weights(a), weights(b)];
  return first.map((weight, place) => second[place] - weight).find(Boolean) ?? 0;
}

function yardTag(group) {
  if (!group.has_current_orders)
    return group.status === "stale" ? tag("Stale", "warn") : tag("No plan", "bad");
  if (group.overfull_days > 0)
    return tag(`Overflows on ${counted(group.overfull_days, "day")}`, "warn");
  if (group.status !== "planned") return tag("Too small", "bad");
  if (!group.materials) return tag("Not used");
  if (Number.isNaN(group.capacity)) return tag("No limit");
  if (group.tight_days > 0) return tag(`Tight on ${counted(group.tight_days, "day")}`, "info");
  return isTight(group) ? tag("Space is tight", "info") : tag("Enough room", "good");
}

// Orders by rule have no daily prices. They take the policy's lots, which the yard may limit.
const isTight = (group) =>
  group.schedule_safety_stock_given_up > 0 ||
  (group.schedule_method === "optimised" ? group.tight_days : group.shadow_price) > 0;

function yardCard(group) {
  const title = heading(group.yard_group, " ", small(counted(group.materials, "material")));
  const share = (space) => (group.capacity > 0 ? percent(space / group.capacity) : "-");
  const facts = [
    ["Capacity", measure(amount(group.capacity), group.unit)],
    ["Mean use", share(group.projected_mean)],
    ["Highest use", share(group.projected_peak)],
  ];
  const isCurrent = group.has_current_orders && group.materials > 0;
  return element(
    "article",
    { class: "card yard" },
    element("header", {}, title, yardTag(group)),
    group.capacity >= 0 && factList(isCurrent ? facts : facts.slice(0, 1)),
    group.day.length > 0 && yardChart(group),
    paragraph(yardSummary(group)),
    isCurrent && group.schedule_cost > 0 && paragraph(scheduleSummary(group)),
  );
}

function yardChart(group) {
  const isStale = !group.has_current_orders;
  const figure = stockFigure({
    days: group.day,
    stock: group.stock,
    limit: group.capacity,
    limitColour: COLOURS.limit,
    isStale,
  });
  const hasHeadroom = largest(group.headroom) > 0;
  if (hasHeadroom) {
    const usable = group.headroom.map((headroom) => group.capacity - headroom);
    figure.traces.push(limitCurve(group.day, usable, COLOURS.text, "2px,3px"));
  }
  const highestPrice = largest(group.space_price);
  if (highestPrice > 0) {
    figure.traces.push({
      type: "bar",
      x: Array.from(group.day, stamp),
      y: Array.from(group.space_price),
      hovertext: Array.from(group.space_price, (price) => (price > 0 ? "Space is tight" : "")),
      hovertemplate: "%{hovertext}<extra></extra>",
      marker: { color: COLOURS.dear },
      yaxis: "y2",
    });
    figure.yaxis2 = { overlaying: "y", visible: false, range: [0, 1.1 * highestPrice] };
  }
  return chart(`Space used in ${group.yard_group}, by day`, figure, [
    [isStale ? "stale" : "stock", `Space used (${group.unit})`],
    group.capacity >= 0 && ["limit", "Capacity"],
    hasHeadroom && ["headroom", "Less headroom"],
    highestPrice > 0 && ["dear", "Tight days"],
  ]);
}

function yardSummary(group) {
  if (!group.has_current_orders && group.status === "stale")
    return [bold(`This is the plan of ${day(group.planned_as_of)}. `), prose(group.reason)];
  if (group.status !== "planned") return prose(group.reason);
  if (!group.materials) return "No material is stored here.";
  if (Number.isNaN(group.capacity)) return "These materials have no yard group, so space does not limit them.";
  if (!isTight(group) && !group.overfull_days) return "More space would not make the orders cheaper.";
  return [group.overfull_days > 0 ? overflowInWords(group) : tightDaysInWords(group), worthOfSpace(group)];
}

function overflowInWords(group) {
  const excess = `${amount(group.projected_peak - group.capacity)} ${group.unit}`;
  return `It first overflows on ${day(group.first_overfull_on)}, and at worst by ${excess}. `;
}

function tightDaysInWords({ day: days, space_price: prices }) {
  const tight = days.filter((_, place) => prices[place] > 0);
  if (!tight.length) return "";
  if (tight.length <= MOST_DAYS_NAMED)
    return `Space is tight on ${new Intl.ListFormat("en-GB").format(Array.from(tight, day))}. `;
  const tightest = day(days[prices.indexOf(largest(prices))]);
  return `Space is tight on ${counted(tight.length, "day")} between ${day(tight[0])} and ${day(tight.at(-1))}, most of all on ${tightest}. `;
}

function worthOfSpace(group) {
  const saving = group.extra_space_saving_per_year;
  if (Number.isNaN(saving)) return prose("`yardplan whatif` tells what more space would save.");
  const more = `Another ${amount(group.schedule_extra_space)} ${group.unit} would `;
  if (saving > 0) return [more, "save ", bold(`${[amount(saving), context.currency].join(" ").trim()} a year`), "."];
  const isShort = group.overfull_days > 0 || group.schedule_safety_stock_given_up > 0;
  return [more, isShort ? "ease that, but " : "", "not make the orders cheaper."];
}

function scheduleSummary(group) {
  const saving = 1 - group.schedule_cost / group.schedule_policy_cost;
  // Rounded up, so that the claim stays true.
  const gap = Math.ceil(group.schedule_gap * 1000 - 1e-6) / 1000;
  const others = group.schedule_set_size - 1;
  return [
    `Its orders cost ${amount(group.schedule_cost)}`,
    saving >= 0.001 && `, ${percent(saving)} less than the rule’s`,
    ". ",
    others > 0 && `They were planned with those of ${counted(others, "other yard group")}. `,
    gap > 0 && `${others > 0 ? "Together they are" : "That is"} proven within ${percent(gap)} of the best. `,
    gap <= 0 && `No orders within the same limits cost less${others > 0 ? " in all" : ""}. `,
    group.schedule_safety_stock_given_up > 0 &&
      bold(
        `To fit, they give up as much as ${amount(group.schedule_safety_stock_given_up)} ${group.unit} of safety stock.`,
      ),
  ];
}

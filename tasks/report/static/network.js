// Draws a material's network as two trees that meet in it: what it draws on, and what draws on it.

const MOST_COLUMNS = 4;
const MOST_STAGES_AT_ONCE = 30;
const MOST_BRANCHES = 4;
const MOST_GROUPED_STAGES = 12;

// `own` and `other` name the end of an arc that is nearer to the material, and the one further off.
const UPSTREAM = { name: "givers", own: "receiver", other: "giver" };
const DOWNSTREAM = { name: "receivers", own: "giver", other: "receiver" };

function networkPart(row, plan, arcs) {
  const trees = [UPSTREAM, DOWNSTREAM].map((side) => stageTree(row.index, side, plan, arcs));
  const [above, below] = trees.map(depthOf);
  if (above + below === 0) return undefined;
  const [givers, receivers] = [UPSTREAM, DOWNSTREAM].map((side, place) =>
    stageList(trees[place].next, side, { left: MOST_STAGES_AT_ONCE }),
  );
  const layout = above + below < MOST_COLUMNS ? "fits-across" : "";
  return part(
    "Its network",
    div(`network ${layout}`, givers, stageBox(trees[0]), receivers),
    element(
      "figcaption",
      {},
      legendKey("bars", "Stock now"),
      legendKey("safety", "Safety stock"),
    ),
  );
}

// Breadth first, so a stage that is reached twice goes on only where it is nearest.
function stageTree(material, side, plan, arcs) {
  const arcsOf = Map.groupBy(arcs.indices(), (arc) => arcs.columns[side.own][arc]);
  const root = { row: plan.row(material), next: [] };
  const seen = new Set([material]);
  const queue = [root];
  for (const stage of queue) {
    for (const arc of (arcsOf.get(stage.row.index) ?? []).map((index) => arcs.row(index))) {
      // Surplus lanes may run in circles, and only the material's own matter to it.
      const isSurplus = arc.kind === "surplus";
      if (isSurplus && stage !== root) continue;
      const next = { row: plan.row(arc[side.other]), arc, side, near: stage.row, next: [] };
      stage.next.push(next);
      if (isSurplus) continue;
      if (seen.has(next.row.index)) next.isRepeat = arcsOf.has(next.row.index);
      else queue.push(next);
      seen.add(next.row.index);
    }
  }
  // A stock-out further on must not be folded away either.
  for (const stage of queue.reverse()) {
    stage.next.sort((a, b) => soonestStockout(a) - soonestStockout(b) || volume(b) - volume(a));
    stage.soonest = Math.min(soonestStockout(stage), ...stage.next.slice(0, 1).map(soonestStockout));
  }
  return root;
}

const soonestStockout = ({ soonest, row }) => soonest ?? (row.runs_out_on >= 0 ? row.runs_out_on : 1e9);
const volume = ({ arc }) => arc.quantity;
const depthOf = ({ next }) => largest(next.map((stage) => 1 + depthOf(stage)));

// `room.left` counts down the stages that are drawn before the reader asks for more.
function stageList(stages, side, room) {
  if (!stages.length) return undefined;
  const ends = stages.filter(({ next }) => !next.length);
  const isGrouped = ends.length > MOST_BRANCHES;
  const branches = isGrouped ? stages.filter(({ next }) => next.length) : stages;
  const item = (...children) => element("li", {}, children);
  const shown = room.left > 0 ? MOST_BRANCHES : 0;
  room.left -= Math.min(branches.length, shown);
  const branch = (stage, own) => item(stageBox(stage), stageList(stage.next, side, own));
  const group = () =>
    div("stages", firstOf(ends, shown && MOST_GROUPED_STAGES, room, stageBox, (more) => more));
  return element(
    "ul",
    { class: side.name },
    firstOf(branches, shown, room, branch, item),
    isGrouped && item(group()),
  );
}

// The first few, and a button that draws the rest in its place.
function firstOf(stages, count, room, draw, wrap) {
  const rest = stages.length > count + Math.sign(count) ? stages.slice(count) : [];
  const short = rest.filter((stage) => soonestStockout(stage) < 1e9).length;
  const text = `Show ${amount(rest.length)} more${short ? `, ${amount(short)} running out` : ""}`;
  const drawRest = () => rest.map((stage) => draw(stage, { left: MOST_STAGES_AT_ONCE / rest.length }));
  const more = wrap(button(text, () => more.replaceWith(...drawRest())));
  const first = stages.slice(0, stages.length - rest.length);
  return [first.map((stage) => draw(stage, room)), rest.length > 0 && more];
}

function stageBox({ row, arc, side, near, isRepeat }) {
  const name = row.name || row.material_id;
  const isLane = arc && arc.kind !== "recipe";
  const title = [bold(isLane ? row.site_id : name), !isLane && row.key !== row.material_id && [" ", tag(row.site_id)]];
  const runsOut = row.status !== "stale" && row.runs_out_on >= 0;
  const classes = present(["stage", !arc && "own", runsOut && "bad", arc?.kind]);
  return element(
    arc ? "a" : "div",
    { class: classes.join(" "), href: arc && materialAddress(row.key) },
    div("title", title),
    div(
      "stock",
      stockBar(row),
      `${amount(row.opening_stock)} ${row.unit}`,
      small(`${row.opening_stock_assumed ? " assumed" : ""} · safety ${amount(row.safety_stock)}`),
    ),
    div(
      "way",
      small(arc?.kind === "surplus" ? surplusWords(arc, side, row.unit) : supplyWords(row)),
      arc?.kind === "recipe" && small(recipeWords(arc, side, row, near)),
      isRepeat && small("Goes on elsewhere in the drawing"),
      runsOut && tag(`Runs out ${day(row.runs_out_on)}`, "bad"),
      !runsOut && row.held_up_until >= 0 && tag(`Held up until ${day(row.held_up_until)}`, "warn"),
      row.status === "stale" && tag("Stale", "warn"),
    ),
  );
}

function stockBar({ opening_stock: stock, safety_stock: safety, max_stock: most }) {
  const scale = largest([stock, safety, most]) || 1;
  const share = (value) => `${(100 * largest([value])) / scale}%`;
  return element("span", { class: "bar", style: `--stock: ${share(stock)}; --safety: ${share(safety)}` });
}

function supplyWords(row) {
  const days = row.planned_lead_time_days >= 0 ? ` in ${duration(row.planned_lead_time_days)}` : "";
  if (row.kind === "make") return `Made${days}`;
  if (row.kind === "transfer") return `From ${row.from_site_id}${days}`;
  if (row.managed_by === "supplier") return `Managed by ${row.supplier_id || "its supplier"}`;
  return `Bought${row.supplier_id && ` from ${row.supplier_id}`}${days}`;
}

function surplusWords(arc, side, unit) {
  const verb = side === UPSTREAM ? "Sends" : "Takes";
  const size = arc.quantity > 0 ? `${amount(arc.quantity)} ${unit} of surplus` : "surplus, none now,";
  return `${verb} ${size} in ${duration(arc.lead_time_days)}`;
}

function recipeWords(arc, side, row, near) {
  const size = amount(arc.quantity_per_unit);
  return side === UPSTREAM
    ? `${size} ${row.unit} for each ${near.unit} made`
    : `Takes ${size} ${near.unit} for each ${row.unit}`;
}

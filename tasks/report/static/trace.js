// Follows an order through the transfers and make orders that it serves, down to where it is used.

// So many lines are unfolded at first. Branches share them, and the largest is always followed.
const TRACE_LINES = 12;

// `tables` has plan, orders, network and pegging.
function tracePart(row, ownOrders, tables) {
  const orders = ownOrders.slice(0, MOST_MATERIAL_ORDERS);
  const indices = new Set(orders.map(({ index }) => index));
  if (!tables.pegging.columns.order.some((order) => indices.has(order))) return undefined;
  const holder = div("order-trace");
  const draw = () => {
    const order = tables.orders.row(Number(chosen.value));
    const origin = order.from_site_id && ` from ${order.from_site_id}`;
    holder.replaceChildren(
      paragraph(
        `Of the ${context.kinds[order.kind].order} of ${quantity(order.quantity)} ${row.unit}${origin}, due ${day(order.due_on)}:`,
      ),
      traceList(row, new Map([[order.index, 1]]), tables, TRACE_LINES),
    );
  };
  const options = orders.map((order) => [
    order.index,
    `${day(order.release_on)}: ${quantity(order.quantity)} ${row.unit}`,
  ]);
  const chosen = choice("Order to trace", options, draw);
  draw();
  return element(
    "section",
    {},
    element("header", {}, heading("What an order is for"), options.length > 1 && chosen),
    holder,
    element("p", { class: "hint" }, "The oldest stock is taken to be used first."),
  );
}

// `traced` has some orders of one material, each with the share of it that is followed. What they
// serve is summed by purpose and by the material that draws it.
function needsOf(traced, pegging) {
  const needs = new Map();
  pegging.columns.order.forEach((order, index) => {
    if (!traced.has(order)) return;
    const peg = pegging.row(index);
    const key = `${peg.purpose} ${peg.for_material}`;
    if (!needs.has(key)) needs.set(key, { ...peg, quantity: 0, drawnBy: new Map() });
    const need = needs.get(key);
    const size = peg.quantity * traced.get(order);
    need.quantity += size;
    need.needed_on = Math.min(need.needed_on, peg.needed_on);
    need.needed_until = Math.max(need.needed_until, peg.needed_until);
    if (peg.for_order >= 0)
      need.drawnBy.set(peg.for_order, (need.drawnBy.get(peg.for_order) ?? 0) + size);
  });
  const isLeft = (need) => need.purpose === "stock";
  return [...needs.values()].sort((a, b) => isLeft(a) - isLeft(b) || b.quantity - a.quantity);
}

function traceList(row, traced, tables, lines) {
  const needs = needsOf(traced, tables.pegging);
  const items = needs.map((need, place) =>
    needLine(need, row, tables, Math.max(lines / needs.length, place ? 0 : 2)),
  );
  const holder = element("div", {}, plainList(items));
  fold(holder.firstChild);
  delete holder.firstChild.dataset.foldsAfter;
  return holder;
}

function needLine(need, row, tables, lines) {
  const size = bold(`${amount(need.quantity)} ${row.unit}`);
  const { needed_on: first, needed_until: last } = need;
  const when = last > first ? `from ${day(first)} to ${day(last)}` : `on ${day(first)}`;
  const place = row.key === row.material_id ? "" : ` at ${row.site_id}`;
  if (need.purpose === "use") return [size, ` is used${place} ${when}.`];
  if (need.purpose === "expiry") return [size, ` expires unused${place} ${when}.`];
  if (need.purpose === "stock") {
    const why = row.safety_stock > 0 ? "as safety stock or for later use" : "for later use";
    return [size, ` stays in stock${place} beyond the horizon, ${why}.`];
  }
  if (need.for_material < 0) return [size, ` goes ${when} to a material that is not planned today.`];
  const next = tables.plan.row(need.for_material);
  const isLane = next.material_id === row.material_id;
  const link = element("a", { href: materialAddress(next.key) }, isLane ? next.site_id : next.name || next.material_id);
  const goes = [size, isLane ? " is sent to " : " goes into ", link, ` ${when}`];
  if (!need.drawnBy.size) return [goes, ", for orders that are placed already or only expected."];
  const { receiver, giver, quantity_per_unit } = tables.network.columns;
  const perUnit = quantity_per_unit.find((_, arc) => receiver[arc] === next.index && giver[arc] === row.index);
  const shareOf = (order, drawn) => Math.min(drawn / (perUnit * tables.orders.columns.quantity[order]) || 1, 1);
  const traced = new Map([...need.drawnBy].map(([order, drawn]) => [order, shareOf(order, drawn)]));
  const made = [...traced].reduce((sum, [order, share]) => sum + share * tables.orders.columns.quantity[order], 0);
  const summary = element(
    "summary",
    {},
    goes,
    `, in ${counted(traced.size, isLane ? "transfer" : "make order")}.`,
    !isLane && ` That makes about ${amount(made)} ${next.unit}.`,
  );
  const fill = () => line.children.length > 1 || line.append(traceList(next, traced, tables, lines));
  const line = element("details", { open: lines >= 2 && "", ontoggle: fill }, summary);
  if (line.open) fill();
  return line;
}

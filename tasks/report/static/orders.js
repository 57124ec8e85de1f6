// The table of proposed orders. Stale ones are kept apart, so that nobody places one unawares.

async function showOrders(place) {
  const [plan, orders] = await Promise.all([loadTable("plan"), loadTable("orders")]);
  if (!orders.length) return place.append(emptyCard("No order is proposed within the horizon."));
  const table = new SortableTable({
    table: orders,
    columns: orderColumns(plan, orders.columns),
    noun: "order",
    sortBy: 1,
    whenEmpty: "No order matches. Try a longer period.",
  });
  const periods = orderPeriods(orders.columns);
  const apply = () => {
    const { holds } = periods[period.selectedIndex];
    const { material, kind, from_site_id } = orders.columns;
    const isFound = plan.indices().map(textMatcher(plan, search.value));
    const isAtSite = (row) =>
      isAtChosenSite(plan.columns.site_id[material[row]]) || isAtChosenSite(from_site_id?.[row]);
    const isOfKind = (row) => !kinds?.value || kind[row] === kinds.value;
    table.filter((row) => isFound[material[row]] && isAtSite(row) && isOfKind(row) && holds(row));
  };
  const search = searchBox("Find a material or supplier", apply);
  const period = choice(
    "Orders to show",
    periods.map(({ key, text }) => [key, text]),
    apply,
  );
  const kinds = orders.columns.kind && choice("Kind of order", kindOptions(orders.columns.kind), apply);
  const rows = orders.indices();
  period.value = periods.slice(1).find(({ holds }) => rows.some(holds)).key;
  document.addEventListener("click", ({ target }) => {
    const wanted = target.closest("[data-show-orders]")?.dataset.showOrders;
    if (!wanted) return;
    if (periods.some(({ key }) => key === wanted)) period.value = wanted;
    search.value = "";
    if (kinds) kinds.value = "";
    apply();
  });
  onSiteChange(apply);
  place.append(div("card", toolbar(search, period, kinds), table.nodes));
  apply();
}

function orderPeriods({ status, release_on, is_late, doubt }) {
  const upTo = (lastDay) => (row) =>
    (release_on[row] <= lastDay || is_late[row] === 1) && status[row] !== "stale";
  return present([
    { key: "today", text: "Today", holds: upTo(0) },
    { key: "week", text: "Today and the next 7 days", holds: upTo(7) },
    { key: "month", text: "Today and the next 30 days", holds: upTo(30) },
    { key: "all", text: "The whole horizon", holds: upTo(Infinity) },
    doubt.some(Boolean) && { key: "doubt", text: "In doubt", holds: (row) => Boolean(doubt[row]) },
    status.includes("stale") && {
      key: "stale",
      text: "From stale plans",
      holds: (row) => status[row] === "stale",
    },
  ]);
}

function kindOptions(kinds) {
  const own = Object.entries(context.kinds).filter(([kind]) => kinds.includes(kind));
  return [["", "All kinds"], ...own.map(([kind, { label }]) => [kind, label])];
}

// Only a network's orders have a kind.
const isPurchase = (order) => (order.kind ?? "buy") === "buy";
const wayOf = (order) =>
  context.kinds[order.kind].label + (order.from_site_id && ` from ${order.from_site_id}`);

function orderTag(order) {
  if (order.status === "stale") return tag("Stale: check first", "warn");
  if (order.doubt) return tag("In doubt: check first", "bad");
  if (order.is_late) return tag("Late", order.expected_shortfall > 0 ? "bad" : "warn");
  if (order.is_fixed) return tag("Fixed", "info");
  return order.release_on <= 0 && tag("Today", "info");
}

// As coordination.py says it.
function whyOrdered(order, unit) {
  const other = new Map(Object.entries(context.supplierNames)).get(order.other_supplier_id);
  const [asked, paid] = [order.other_unit_price, order.unit_price];
  return present([
    context.supplierReasons[order.supplier_reason],
    Number.isFinite(asked + paid) &&
      `${other ?? order.other_supplier_id} asks ${price(asked)} against ${price(paid)}`,
    Number.isFinite(asked + paid) && `${context.currency} per ${unit}.`.trim(),
    context.dayReasons[order.day_reason],
  ]).join(" ");
}

function orderColumns(plan, orders) {
  const { unit, supplier_id, yard_group } = plan.columns;
  const perOrder = (keys) => Float64Array.from(orders.material, (material) => keys[material]);
  const supplierOf = (row) =>
    orders.from_site_id?.[row] ? "" : orders.supplier_id[row] || supplier_id[orders.material[row]];
  const suppliers = () => orders.supplier_id.map((_, row) => supplierOf(row));
  return present([
    {
      label: "Material",
      kind: "material",
      keys: () => perOrder(materialRanks(plan.columns)),
      cell: (row) => materialLink(plan.row(row.material)),
    },
    {
      label: "Place on",
      kind: "unbroken",
      keys: () => orders.release_on,
      cell: (row) => [day(row.release_on), " ", orderTag(row)],
    },
    orders.kind && {
      label: "Kind",
      keys: () => ranks(orders.kind.map((kind, row) => kind + orders.from_site_id[row])),
      cell: wayOf,
    },
    {
      label: "Quantity",
      kind: "number",
      keys: () => orders.quantity,
      cell: (row) => measure(quantity(row.quantity), unit[row.material]),
    },
    orders.unit_price.some(Number.isFinite) && {
      label: context.currency ? `Value (${context.currency})` : "Value",
      kind: "number",
      keys: () => orders.unit_price.map((price, row) => price * orders.quantity[row]),
      cell: (row) => Number.isFinite(row.unit_price) && amount(row.unit_price * row.quantity),
    },
    { label: "Due", kind: "unbroken", keys: () => orders.due_on, cell: (row) => day(row.due_on) },
    (supplier_id.some(Boolean) || orders.supplier_id.some(Boolean)) && {
      label: "Supplier",
      keys: () => ranks(suppliers()),
      cell: (row) => supplierOf(row.index),
    },
    orders.day_reason && {
      label: "Why this supplier and day",
      kind: "why",
      keys: () => ranks(orders.supplier_reason),
      cell: (row) => whyOrdered(row, unit[row.material]),
    },
    {
      label: "Yard group",
      keys: () => perOrder(ranks(yard_group)),
      cell: (row) => yard_group[row.material],
    },
  ]);
}

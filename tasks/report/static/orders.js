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
    const isWanted = plan.indices().map(materialMatcher(plan, search.value));
    const { holds } = periods[period.selectedIndex];
    const { material } = orders.columns;
    table.filter((row) => isWanted[material[row]] && holds(row));
  };
  const search = searchBox("Find a material or supplier", apply);
  const period = choice(
    "Orders to show",
    periods.map(({ key, text }) => [key, text]),
    apply,
  );
  const rows = orders.indices();
  period.value = periods.slice(1).find(({ holds }) => rows.some(holds)).key;
  document.addEventListener("click", ({ target }) => {
    const wanted = target.closest("[data-show-orders]")?.dataset.showOrders;
    if (!wanted) return;
    if (periods.some(({ key }) => key === wanted)) period.value = wanted;
    search.value = "";
    apply();
  });
  onSiteChange(apply);
  place.append(div("card", toolbar(search, period), table.nodes));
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
  const supplierOf = (own, material) => own || supplier_id[material];
  const suppliers = () => orders.supplier_id.map((own, row) => supplierOf(own, orders.material[row]));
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
      cell: (row) => supplierOf(row.supplier_id, row.material),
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

// The table of the standing policy: one row a material.

async function showPlan(place) {
  const plan = await loadTable("plan");
  if (!plan.length) return place.append(emptyCard("No material has a plan."));
  const { columns } = plan;
  const table = new SortableTable({
    table: plan,
    columns: planColumns(columns),
    noun: "material",
    sortBy: 0,
    whenEmpty: "No material matches.",
  });
  const subsets = planSubsets(plan);
  const apply = () => {
    const matches = textMatcher(plan, search.value);
    const [, isInSubset] = subsets[subset.selectedIndex];
    table.filter(
      (row) =>
        (!group.value || columns.yard_group[row] === group.value) &&
        isInSubset(row) &&
        isAtChosenSite(columns.site_id[row]) &&
        matches(row),
    );
  };
  const search = searchBox("Find a material or supplier", apply);
  const groupNames = [...new Set(columns.yard_group)].sort(textOrder);
  const group = choice(
    "Yard group",
    [["", "All yard groups"], ...groupNames.map((name) => [name, name])],
    apply,
  );
  const subset = choice(
    "Materials to show",
    subsets.map(([text]) => [text, text]),
    apply,
  );
  place.append(div("card", toolbar(search, group, subset), table.nodes));
  onSiteChange(apply);
  apply();
}

const textMatcher = ({ columns }, query) =>
  matcher(query, columns.key, columns.name, columns.supplier_id, columns.yard_group);

const materialRanks = (columns) =>
  ranks(columns.name.map((name, row) => name || columns.material_id[row]));

// Only those that hold some material are offered.
function planSubsets(plan) {
  const { status, runs_out_on, expiring, opening_stock_assumed, limited_by } = plan.columns;
  const { kind, managed_by, consigned_stock } = plan.columns;
  const subsets = [
    ["All materials", () => true],
    ["Running out", (row) => !Number.isNaN(runs_out_on[row])],
    ["With expiring stock", (row) => expiring[row] > 0],
    ["Limited by its share of the yard", (row) => limited_by[row] === "yard"],
    ["With assumed stock", (row) => opening_stock_assumed[row] === 1],
    ["Supplied by another site", (row) => kind[row] === "transfer"],
    ["Made", (row) => kind[row] === "make"],
    ["Managed by its supplier", (row) => managed_by[row] === "supplier"],
    ["With consigned stock", (row) => consigned_stock[row] > 0],
    ["Stale", (row) => status[row] === "stale"],
  ];
  return subsets.filter(([, holds]) => plan.indices().some(holds));
}

function materialTag(row) {
  if (row.status === "stale") return tag("Stale", "warn");
  return !Number.isNaN(row.runs_out_on) && tag("Runs out", "bad");
}

function planColumns(columns) {
  const number = (label, name, cell) => ({
    label,
    kind: "number",
    keys: () => columns[name],
    cell,
  });
  const inUnit = (label, name) =>
    number(label, name, (row) => measure(amount(row[name]), row.unit));
  const inDays = (label, name) => number(label, name, (row) => daysMeasure(row[name]));
  const limit = (code) => (code === "none" ? "" : (context.limits[code] ?? code));
  return [
    {
      label: "Material",
      kind: "material",
      keys: () => materialRanks(columns),
      cell(row) {
        const [link, id] = materialLink(row);
        return [link, " ", materialTag(row), id];
      },
    },
    { label: "Yard group", keys: () => ranks(columns.yard_group), cell: (row) => row.yard_group },
    inUnit("Demand a day", "demand_per_day"),
    inDays("Order every", "interval_days"),
    inUnit("Order quantity", "order_quantity"),
    inUnit("Safety stock", "safety_stock"),
    inDays("Planned lead time", "planned_lead_time_days"),
    number("Stock-out risk", "stockout_risk", (row) => percent(row.stockout_risk)),
    number("Cost", "total_cost", (row) => amount(row.total_cost)),
    {
      label: "Limited by",
      kind: "unbroken",
      keys: () => ranks(columns.limited_by.map(limit)),
      cell: (row) => limit(row.limited_by),
    },
  ];
}

// A material's plan in plain words. `row` is its row of the plan, and `master` its master data.

const TAKES = { transfer: "The transfer", make: "Making it" };
const isPlaced = (row) => row.net_lead_time_days >= 0;
const isDrawnOn = (row) => isPlaced(row) && row.dependent_demand > 0;
const isOnlyDrawnOn = (row) => isDrawnOn(row) && row.dependent_demand > 0.999 * row.demand;

function safetyStockReason(row, master, demandFit) {
  const inUnit = (value) => `${amount(value)} ${row.unit}`;
  const cover = row.demand_per_day > 0 && row.safety_stock >= 0.05 * row.demand_per_day;
  const size = bold(inUnit(row.safety_stock));
  const days = cover && `, or ${duration(row.safety_stock / row.demand_per_day)} of demand`;
  const variation =
    row.orders > 0 && ` Demand’s variation alone asks for ${inUnit(row.demand_buffer)}`;
  const isLess = row.demand_buffer > row.safety_stock;
  const shortages = `Demand then leaves it short before ${percent(row.demand_risk)} of its receipts.`;
  const reasons = {
    demand_quantile: () => [
      isPlaced(row) ? placementReason(row) : variationReason(row),
      demandFit?.source === "demand_plan" &&
        !isOnlyDrawnOn(row) &&
        bold(
          " It has no history of use, so this rests on the demand plan alone, and the true risk may be higher.",
        ),
    ],
    shortage_cost: () =>
      `A shortage costs ${quantity(master.shortage_cost)} a unit, and more stock would cost more to hold than it saves. ${shortages}`,
    peak_use: () =>
      `The accepted risk would ask for far more than has lately been used within a lead time, so the reserve is held to a multiple of that use. ${shortages} If it is critical, give it a risk or a shortage cost of its own.`,
    shelf_life: () =>
      `More could not be used within its shelf life of ${duration(master.shelf_life_days)}. ${shortages}`,
    min_safety_stock: () => [
      "That is the minimum set in the master data.",
      variation && `${variation}.`,
    ],
    emergency_purchase: () => [
      `An emergency purchase takes ${duration(master.emergency_purchase_days)}, and the reserve must last until it arrives.`,
      variation && `${variation}.`,
    ],
    override: () => [
      "That figure is set in the master data, and replaces the estimate.",
      variation && [variation, isLess ? ", so the risk is higher than the one accepted." : "."],
    ],
    no_demand: () => "No demand is planned, so nothing is kept in reserve.",
  };
  return ["The safety stock is ", size, days, ". ", reasons[row.safety_stock_rule]?.()];
}

function variationReason(row) {
  if (!(row.safety_stock > 0)) {
    return `At the accepted risk of ${percent(row.demand_risk)}, its demand needs no reserve, and the master data sets no minimum.`;
  }
  const leadDays = Math.ceil(row.planned_lead_time_days - 1e-9);
  if (context.reviewDays && row.exposure_days === leadDays + context.reviewDays) {
    return `Stock must last ${duration(row.exposure_days)}: ${dayCount(context.reviewDays)} until the next review, and ${dayCount(leadDays)} until an order placed then is due. Over that time, use can run above the plan. With this reserve, that leaves it short before ${percent(row.demand_risk)} of its receipts, the risk that you accept.`;
  }
  const isWholeCycle =
    Math.abs(row.interval_days + row.planned_lead_time_days - row.exposure_days) < 1e-6;
  const window = isWholeCycle
    ? `Each order must cover ${duration(row.exposure_days)}: ${dayCount(row.planned_lead_time_days)} until it is due and ${dayCount(row.interval_days)} until the next one is. Over that time`
    : `The reserve is set to cover ${duration(row.exposure_days)} only. Over that time`;
  return `${window}, use can run above the plan. The chance that it does so by more than this reserve is ${percent(row.demand_risk)}, the risk that you accept.`;
}

function placementReason(row) {
  const { net_lead_time_days: covered, service_time_days: wait } = row;
  return [
    "Safety stock is placed where it costs the network least. ",
    covered > 0
      ? `This stage covers ${duration(covered)} of the time that supply takes. `
      : "This stage covers none of the time that supply takes. ",
    isDrawnOn(row) && wait > 0 && `The stages that draw on it cover ${duration(wait)} for it. `,
    !isOnlyDrawnOn(row) &&
      `The reserve is set to leave it short before ${percent(row.demand_risk)} of its receipts, the risk that you accept.`,
  ];
}

function leadTimeReason(row) {
  const opening = [
    "Orders go out ",
    bold(duration(row.planned_lead_time_days)),
    ` before they are due. ${TAKES[row.kind] ?? "Delivery"} takes ${duration(row.mean_lead_time_days)} on average`,
  ];
  const margin = `, and a margin of ${duration(row.safety_lead_time_days)}`;
  if (row.safety_lead_time_rule === "shortage_cost") {
    return [
      opening,
      row.safety_lead_time_days >= 0.5 ? `. A margin of ${duration(row.safety_lead_time_days)} costs least` : ". A margin would not pay",
      ` at its price of a shortage. ${percent(row.lead_time_risk)} of orders then come late, which the safety stock allows for.`,
    ];
  }
  if (!(row.safety_lead_time_days > 0)) return [opening, ", and no margin is added."];
  if (row.safety_lead_time_rule === "alternative_purchase") {
    return [opening, margin, " leaves time to prepare a replacement order and buy elsewhere."];
  }
  return [opening, margin, ` keeps the chance of a late order to ${percent(row.lead_time_risk)}.`];
}

function intervalReason(row, master) {
  const inUnit = (value) => `${quantity(value ?? NaN)} ${row.unit}`;
  const reasons = {
    none: "This is the cheapest: more orders would cost more to place, and fewer more to hold.",
    yard: `The policy lets all materials in ${row.yard_group} peak on one day, which keeps its lots small. The proposed orders take turns, and can be larger.`,
    shelf_life: `Larger orders would be cheaper, but would outlast its shelf life of ${duration(master.shelf_life_days)}.`,
    min_order_quantity: `Smaller orders would be cheaper, but the minimum order is ${inUnit(master.min_order_quantity)}.`,
    max_order_quantity: `Larger orders would be cheaper, but the maximum order is ${inUnit(master.max_order_quantity)}.`,
    min_interval: `More frequent orders would be cheaper, but they must be ${duration(master.min_interval_days)} apart.`,
    horizon: "One order covers the whole horizon.",
  };
  return [
    "Its steady rhythm is ",
    bold(counted(row.orders, "order")),
    ` in ${duration(context.horizonDays)}, costing ${amount(row.ordering_cost)} to place and ${amount(row.holding_cost)} to hold. `,
    reasons[row.limited_by],
  ];
}

function serviceReason(row) {
  return [
    `In ${counted(row.cycles, "simulated order cycle")}, stock ran out in `,
    bold(row.stockout_risk > 0 ? percent(row.stockout_risk) : "none"),
    `, against ${percent(row.promised_risk)} accepted. `,
    // Rounded down: 99.97% is not all.
    `${percent(Math.floor(row.fill_rate * 1000 + 1e-9) / 1000)} of demand was met from stock.`,
    isPlaced(row) && " Each stage of the network is simulated by itself.",
    row.early_wait_days >= 0.05 &&
      ` Orders came ${duration(row.early_wait_days)} early on average.`,
  ];
}

// A list of [question, answer].
function reasons(row, master, demandFit) {
  const hasOrders = row.orders > 0;
  return [
    row.safety_stock >= 0 && ["Why this safety stock", safetyStockReason(row, master, demandFit)],
    hasOrders && ["Why this often", intervalReason(row, master)],
    hasOrders && ["Why this early", leadTimeReason(row)],
    row.cycles > 0 && !isOnlyDrawnOn(row) && ["How well it holds", serviceReason(row)],
  ].filter(Boolean);
}
